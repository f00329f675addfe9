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

    /// <summary>A free run that grows by this factor is blowing up, unless it then levels off, as one from a small seed does.</summary>
    private const double Runaway = 1e4;

    /// <summary>A run has levelled off if its second half is at most this many times as large as its first.</summary>
    private const double Level = 10;

    /// <summary>Readings that vary this many times more than the free run show that it is not typical, as where it stays at rest.</summary>
    private const double Untypical = 3;

    private const int MostSampledRows = 128, LeastSampledValues = 10;

    /// <summary>Runs the model freely. Given <paramref name="readings"/>, no variation is left far below theirs.</summary>
    public static Climate Survey(Model model, Measurement measurement, Series? inputs, long seed, Series? readings = null)
    {
        var start = new double[model.Dimension];
        model.GetStart(start, seed);
        Require.Finite(start, "The model's first state");
        Climate climate = RunFreely(model, measurement, inputs, start);
        if (readings is not null)
            climate.Cover(readings, measurement, model.Domain);
        for (int i = 0; i < measurement.Count; i++)
        {
            if (measurement.Operator.VariableOf(i) is >= 0 and int variable)
                climate.ReadingVariation[i] = climate.Variation[variable];
        }

        return climate;
    }

    public void Export(Snapshot snapshot, Domain domain)
    {
        snapshot.Add("start", domain.GatherToFirst(Start.AsSpan(domain.FirstOwned, domain.OwnedCount)));
        snapshot.Add("variation", domain.GatherToFirst(Variation.AsSpan(domain.FirstOwned, domain.OwnedCount)));
        snapshot.Add("reading_variation", domain.GatherReadings(ReadingVariation));
    }

    public static Climate Import(Snapshot snapshot, int dimension, int readings) =>
        new(snapshot.Array("start", dimension), snapshot.Array("variation", dimension), snapshot.Array("reading_variation", readings));

    private static Climate RunFreely(Model model, Measurement measurement, Series? inputs, double[] start)
    {
        Domain domain = model.Domain;
        double[] state = new double[model.Dimension], reading = new double[measurement.Count];
        var sensor = new Sensor(measurement, model.Dimension, 1);

        // Always the same kernels, since a chaotic run would turn the backends' rounding into different first ensembles.
        Stepper stepper = model.CreateStepper(1, Backend.Simd);
        Ensemble member = new(model.Dimension, 1), heldInputs = new(Math.Max(model.InputCount, 1), 1);
        RunningMoments states = new(model.Dimension), readings = new(measurement.Count);
        Climate SoFar() => new(start, states.Summarise(model).Deviation, readings.Summarise().Deviation);

        member.Fill(start);
        Climate? beforeRunaway = null;
        double firstSize = 0, firstHalfSize = 0;
        int steps = Math.Clamp(MostValues / domain.WholeVariables, LeastSteps, MostSteps);
        for (int step = 0; step < steps; step++)
        {
            member.GetMember(0, state);
            double size = Math.Sqrt(domain.Sum(TensorPrimitives.SumOfSquares<double>(state.AsSpan(domain.FirstOwned, domain.OwnedCount))));
            firstSize = firstSize > 0 ? firstSize : size;
            firstHalfSize = step < steps / 2 ? Math.Max(firstHalfSize, size) : firstHalfSize;
            if (!double.IsFinite(size) || size > Runaway * firstSize)
                beforeRunaway ??= SoFar();
            if (beforeRunaway is not null && !(double.IsFinite(size) && size <= Level * firstHalfSize))
                return beforeRunaway;
            sensor.Predict(member).GetMember(0, reading);
            states.Add(state);
            readings.Add(reading);
            if (inputs is { Rows: > 0 } && model.InputCount > 0)
                heldInputs.Fill(inputs[step % inputs.Rows]);
            stepper.Step(member, heldInputs);
        }

        return SoFar();
    }

    /// <summary>A column's standard deviation, from its deciles so that outliers do not count; 0 if its noise could explain it.</summary>
    private static double SignalOf(Series readings, int column, double noise)
    {
        const double DecileRangeOfNormal = 2.563;
        Span<double> sample = stackalloc double[MostSampledRows];
        int count = 0, stride = Math.Max(1, readings.Rows / MostSampledRows);
        for (int row = 0; row < readings.Rows && count < sample.Length;)
        {
            double value = readings[row][column];
            if (double.IsFinite(value))
                sample[count++] = value;
            row += double.IsFinite(value) ? stride : 1;
        }

        sample[..count].Sort();
        double deviation = count < LeastSampledValues ? 0 : (sample[count - 1 - count / 10] - sample[count / 10]) / DecileRangeOfNormal;
        return deviation > 2 * noise && double.IsFinite(deviation) ? deviation : 0;
    }

    private void Cover(Series readings, Measurement measurement, Domain domain)
    {
        double Typical(int reading) =>
            measurement.Operator.VariableOf(reading) is >= 0 and int variable ? Variation[variable] : ReadingVariation[reading];
        double[] signals = [.. Enumerable.Range(0, measurement.Count).Select(i => SignalOf(readings, i, measurement.Noise.Deviation(i)))];

        // The variables that are not measured are taken to fall short by as much as the readings do on the whole.
        int[] counted = [.. Enumerable.Range(0, signals.Length).Where(i => signals[i] > 0 && domain.OwnsReading(i))];
        double shortfall = Math.Exp(domain.Sum(counted.Sum(i => Math.Log(signals[i] / Typical(i)))) / domain.Sum(counted.Length));
        if (shortfall > Untypical)
        {
            TensorPrimitives.Multiply(Variation, shortfall, Variation);
            TensorPrimitives.Multiply(ReadingVariation, shortfall, ReadingVariation);
        }

        for (int i = 0; i < signals.Length; i++)
        {
            if (signals[i] <= Untypical * Typical(i))
                continue;
            ReadingVariation[i] = signals[i];
            if (measurement.Operator.VariableOf(i) is >= 0 and int variable)
                Variation[variable] = signals[i];
        }
    }
}
