namespace MlDaFast.Files.Tests;

/// <summary>Shorthand for stepping a model in tests.</summary>
internal static class Steps
{
    /// <summary>A problem of these lines under <c>[model]</c>, which measures x.</summary>
    public static Problem Of(string model, params string[] overrides) => Problem.Parse($"[model]\n{model}\n{Problems.MeasureX}", overrides);

    /// <summary>The model's state one interval after its start.</summary>
    public static double[] After(Model model, double length, double start = 0, Backend? backend = null)
    {
        var state = new double[model.Dimension];
        model.GetStart(state);
        var states = new Ensemble(model.Dimension, 1);
        states.Fill(state);
        var interval = new StepInterval(model, 1);
        interval.Start[0] = start;
        interval.Length[0] = length;
        model.CreateStepper(1, backend).Advance(states, interval);
        states.GetMember(0, state);
        return state;
    }

    /// <summary>Members near the model's start, with NaN in the spare lanes.</summary>
    public static Ensemble Scatter(Model model, int members)
    {
        var start = new double[model.Dimension];
        model.GetStart(start);
        var states = new Ensemble(model.Dimension, members);
        states.Padded.Fill(double.NaN);
        var random = new Random(5);
        for (int member = 0; member < members; member++)
            states.SetMember(member, [.. start.Select(value => value + 0.1 * random.NextDouble())]);

        return states;
    }

    /// <summary>Intervals of no length, whole rows and parts of rows, each with its own time and inputs.</summary>
    public static StepInterval Uneven(Model model, int members, int firstMember = 0)
    {
        double[] rows = [0, 1, 0.3, 2, 1, 1.7, 0.01, 3.5, 1];
        var random = new Random(7);
        var times = new double[60];
        for (int row = 1; row < times.Length; row++)
            times[row] = times[row - 1] + model.TimeStep * rows[1 + row % (rows.Length - 1)];

        Series? inputs = model.InputCount == 0
            ? null
            : new(Enumerable.Range(0, times.Length * model.InputCount).Select(_ => random.NextDouble()).ToArray(), model.InputCount);
        var recording = new Recording(new Series(times.Length, 1), times, inputs);
        var interval = new StepInterval(model, members);
        for (int member = 0; member < members; member++)
        {
            int row = firstMember + member + 1;
            interval.SetMember(member, recording, row);
            interval.Length[member] = model.TimeStep * rows[row % rows.Length];
        }

        return interval;
    }

    public static double[] Member(Ensemble states, int member)
    {
        var state = new double[states.Variables];
        states.GetMember(member, state);
        return state;
    }

    public static void AssertClose(double[] expected, double[] actual, double tolerance) =>
        Assert.Equal(expected, actual, (first, second) => Math.Abs(first - second) <= tolerance * (1 + Math.Abs(first)));
}
