namespace MlDaFast.Tests;

public class FieldPartTests
{
    [Theory]
    [InlineData("ring", 256, 1)]
    [InlineData("waves", 256, 1)]
    [InlineData("torus", 8, 16)]
    public void Away_from_its_seam_a_part_steps_as_the_whole_does(string name, int width, int height)
    {
        Model whole = name switch
        {
            "ring" => new Lorenz96(1001, 7, 0.04, 2),
            "waves" => new KuramotoSivashinsky(0.1, 500, 900, 0.01, 2),
            _ => new GinzburgLandau(21, 30, spacing: 1.5, timeStep: 0.01),
        };
        Measurement all = Measurement.Of([.. Enumerable.Range(0, whole.Dimension).Reverse()], 1e-12);
        var recording = new Recording(Simulation.Run(whole, all, 2).Readings, whole.TimeStep);
        (Model part, Measurement sensors, Recording cut) = FieldPart.Cut(whole, all, recording, 250)!.Value;
        Assert.Equal((width, height, part.Dimension), (part.Grid!.Width, part.Grid.Height, sensors.Count));

        var state = new Ensemble(part.Dimension, 1);
        for (int reading = 0; reading < sensors.Count; reading++)
            state[sensors.Operator.VariableOf(reading)][0] = cut.Readings[0][reading];

        part.CreateStepper(1).Step(state);
        int centre = part.Grid.VariableAt(width / 2, height / 2, 0);
        int column = Enumerable.Range(0, sensors.Count).Single(reading => sensors.Operator.VariableOf(reading) == centre);
        Assert.Equal(cut.Readings[1][column], state[centre][0], 0.01 * Math.Abs(cut.Readings[1][column] - cut.Readings[0][column]));
    }

    [Fact]
    public void There_is_no_part_without_a_sensor_in_it_or_of_a_small_field()
    {
        var recording = new Recording(new Series(2, 1), 0.05);
        Assert.Null(FieldPart.Cut(new Lorenz96(1000), Measurement.Of([900], 1), recording, 100));
        Assert.Null(FieldPart.Cut(new Lorenz96(40), Measurement.Of([0], 1), recording, 100));
        Assert.Equal(80, FieldPart.Cut(new Lorenz96(1000), Measurement.Of([0], 1), recording, 100, sideUnit: 10)!.Value.Model.Dimension);
    }
}
