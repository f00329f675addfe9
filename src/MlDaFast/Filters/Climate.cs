using System.Numerics.Tensors;

namespace MlDaFast;

/// <summary>
/// A first state, and how much each variable and each reading typically varies, from a free run of the model.
/// They give the filter its first spread and its yardsticks, whatever the units.
/// </summary>
internal sealed record Climate(double[] Start, double[] Variation, double[] ReadingVariation)
{
    private const int MostSteps = 4000;
    private const int LeastSteps = 10;
    private const int MostValues = 1_000_000;

    /// <summary>A free run that grows by this factor is blowing up, and no longer says what is typical.</summary>
    private const double Runaway = 1e4;

    public static Climate Survey(Model model, Measurement measurement, Series? inputs, long seed)
    {
        Domain domain = model.Domain;
        double[] start = new double[model.Dimension], state = new double[model.Dimension], reading = new double[measurement.Count];
        var sensor = new Sensor(measurement, model.Dimension, 1);
        model.GetStart(start, seed);
        Require.Finite(start, "The model's first state");

        // Always the same kernels, since a chaotic run would turn the backends' rounding into different first ensembles.
        Stepper stepper = model.CreateStepper(1, Backend.Simd);
        Ensemble member = new(model.Dimension, 1), heldInputs = new(Math.Max(model.InputCount, 1), 1);
        RunningMoments states = new(model.Dimension), readings = new(measurement.Count);
        member.Fill(start);
        double firstSize = 0;
        for (int step = 0; step < Math.Clamp(MostValues / domain.WholeVariables, LeastSteps, MostSteps); step++)
        {
            member.GetMember(0, state);
            double size = Math.Sqrt(domain.Sum(TensorPrimitives.SumOfSquares<double>(state.AsSpan(domain.FirstOwned, domain.OwnedCount))));
            firstSize = firstSize > 0 ? firstSize : size;
            if (!(size <= Runaway * firstSize) || double.IsInfinity(size))
                break;
            sensor.Predict(member).GetMember(0, reading);
            states.Add(state);
            readings.Add(reading);
            if (inputs is { Rows: > 0 } && model.InputCount > 0)
                heldInputs.Fill(inputs[step % inputs.Rows]);
            stepper.Step(member, heldInputs);
        }

        double[] variation = states.Summarise(model).Deviation, readingVariation = readings.Summarise().Deviation;
        for (int i = 0; i < reading.Length; i++)
        {
            if (measurement.Operator.VariableOf(i) is >= 0 and int variable)
                readingVariation[i] = variation[variable];
        }

        return new(start, variation, readingVariation);
    }

    public void Export(Snapshot snapshot, Domain domain)
    {
        snapshot.Add("start", domain.GatherToFirst(Start.AsSpan(domain.FirstOwned, domain.OwnedCount)));
        snapshot.Add("variation", domain.GatherToFirst(Variation.AsSpan(domain.FirstOwned, domain.OwnedCount)));
        snapshot.Add("reading_variation", domain.GatherReadings(ReadingVariation));
    }

    public static Climate Import(Snapshot snapshot, int dimension, int readings) =>
        new(snapshot.Array("start", dimension), snapshot.Array("variation", dimension), snapshot.Array("reading_variation", readings));
}
