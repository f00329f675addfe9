using System.Numerics.Tensors;

namespace MlDaFast;

/// <summary>
/// A first state, and how much each variable and each reading typically varies, from a free run of the model.
/// They give the filter its first spread and its yardsticks, whatever the units.
/// </summary>
internal sealed record Climate(double[] Start, double[] Variation, double[] ReadingVariation)
{
    /// <summary>Readings that vary this many times more than the free run show that it is not typical, as where it stays at rest.</summary>
    private const double Untypical = 3;

    private const double DecileRangeOfNormal = 2.563;
    private const int MostSampledRows = 128;
    private const int LeastSampledValues = 10;

    /// <summary>How far each variable's first value may be from <see cref="Start"/>, as far as the model can carry such members.</summary>
    public double[] FirstSpread { get; init; } = Variation;

    /// <summary>
    /// Runs the model freely, under the recording's times and inputs if there is one. No variation is left far below its readings'.
    /// </summary>
    public static Climate Survey(Model model, Measurement measurement, Recording? recording, long seed)
    {
        var start = new double[model.Dimension];
        model.GetStart(start, seed);
        Require.Finite(start, "The model's first state");
        var run = new SurveyRun(model, measurement, recording is { Rows: > 0 } ? recording : null);
        Climate climate = run.Run(start);
        if (recording is not null)
            climate.Cover(recording.Readings, measurement, model.Domain);

        for (int i = 0; i < measurement.Count; i++)
        {
            if (measurement.Operator.VariableOf(i) is >= 0 and int variable)
                climate.ReadingVariation[i] = climate.Variation[variable];
        }

        return climate with { FirstSpread = run.FirstSpread(climate) };
    }

    public static Climate Import(Snapshot snapshot, int dimension, int readings)
    {
        var climate = new Climate(
            snapshot.Array("start", dimension), Scales("variation", dimension), Scales("reading_variation", readings));
        return snapshot.Has("first_spread") ? climate with { FirstSpread = snapshot.Array("first_spread", dimension) } : climate;

        double[] Scales(string name, int count) =>
            snapshot.Array(name, count) is var scales && scales.All(scale => scale > 0)
                ? scales
                : throw snapshot.Invalid(name, "is not above zero");
    }

    public void Export(Snapshot snapshot, Domain domain)
    {
        snapshot.Add("start", domain.GatherToFirst(Start.AsSpan(domain.FirstOwned, domain.OwnedCount)));
        snapshot.Add("variation", domain.GatherToFirst(Variation.AsSpan(domain.FirstOwned, domain.OwnedCount)));
        snapshot.Add("reading_variation", domain.GatherReadings(ReadingVariation));
        if (FirstSpread != Variation)
            snapshot.Add("first_spread", domain.GatherToFirst(FirstSpread.AsSpan(domain.FirstOwned, domain.OwnedCount)));
    }

    private static double[] RangesOf(Series readings)
    {
        var lowest = new double[readings.Columns];
        var highest = new double[readings.Columns];
        Array.Fill(lowest, double.PositiveInfinity);
        Array.Fill(highest, double.NegativeInfinity);
        for (int row = 0; row < readings.Rows; row++)
        {
            TensorPrimitives.MinNumber(lowest, readings[row], lowest);
            TensorPrimitives.MaxNumber(highest, readings[row], highest);
        }

        TensorPrimitives.Subtract(highest, lowest, highest);
        return highest;
    }

    /// <summary>A column's standard deviation, from its deciles so that outliers do not count; 0 if its noise could explain it.</summary>
    private static double SignalOf(Series readings, int column, Noise noise)
    {
        Span<double> sample = stackalloc double[MostSampledRows];
        int count = 0;
        int stride = Math.Max(1, readings.Rows / MostSampledRows);
        for (int row = 0; row < readings.Rows && count < sample.Length;)
        {
            double value = readings[row][column];
            if (double.IsFinite(value))
                sample[count++] = value;

            row += double.IsFinite(value) ? stride : 1;
        }

        if (count < LeastSampledValues)
            return 0;

        sample[..count].Sort();
        double deviation = (sample[count - 1 - count / 10] - sample[count / 10]) / DecileRangeOfNormal;
        double explained = noise.IsKnown(column) ? 2 * noise.DeviationAt(column, sample[count / 2]) : 0;
        return deviation > explained && double.IsFinite(deviation) ? deviation : 0;
    }

    private void Cover(Series readings, Measurement measurement, Domain domain)
    {
        double Typical(int reading) =>
            measurement.Operator.VariableOf(reading) is >= 0 and int variable ? Variation[variable] : ReadingVariation[reading];

        // A decile range is within the whole range, so a field whose readings all look typical is spared a sort for each.
        double[] ranges = RangesOf(readings);
        if (domain.Sum(Enumerable.Range(0, ranges.Length).Count(i => ranges[i] > Untypical * DecileRangeOfNormal * Typical(i))) == 0)
            return;

        double[] signals = [.. Enumerable.Range(0, measurement.Count).Select(i => SignalOf(readings, i, measurement.Noise))];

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
