namespace MlDaFast;

/// <summary>
/// How many errors it takes to say as much as one independent error would. A wrong model's errors keep their sign from row to row,
/// and a likelihood that counts each of them finds overwhelming evidence for any term that mimics them.
/// </summary>
internal static class Redundancy
{
    /// <summary>Correlations within this many standard errors of zero are chance.</summary>
    private const double Chance = 3;

    private const int LongestLag = 200;

    /// <summary>The largest, over the sensors, of one plus twice the sum of the sizes of the errors' autocorrelations.</summary>
    /// <param name="trace">The updates. Those with no weight are passed over.</param>
    public static double Of(Trace trace)
    {
        List<double>[] errors = [.. Enumerable.Range(0, trace.Problem.Measurement.Count).Select(_ => new List<double>())];
        foreach (Update update in trace.Made)
        {
            if (update.Weight > 0)
                errors[update.Reading].Add(update.Innovation * Math.Sqrt(update.Weight));
        }

        return errors.Max(series => Of([.. series]));
    }

    private static double Of(double[] errors)
    {
        double squares = Symmetric.Dot(errors, errors);
        double sum = 1;
        for (int lag = 1, quiet = 0; lag < Math.Min(LongestLag, errors.Length / 4) && quiet < 5; lag++)
        {
            double correlation = Math.Abs(Symmetric.Dot(errors.AsSpan(lag), errors.AsSpan(..^lag))) / squares;
            bool isReal = correlation > Chance * Math.Sqrt(sum / errors.Length);
            sum += isReal ? 2 * correlation : 0;
            quiet = isReal ? 0 : quiet + 1;
        }

        return sum;
    }
}
