namespace MlDaFast;

/// <summary>Sums, lead by lead, how well normal distributions forecast the readings.</summary>
internal sealed class EnsembleTally(int leads)
{
    // The 95th percentile of the standard normal distribution.
    private const double IntervalHalfWidth = 1.6448536269514722;

    private readonly Series _sums = new(leads, Enum.GetValues<Sum>().Length);

    private enum Sum
    {
        Readings,
        Scored,
        Covered,
        Variance,
        SquaredError,
        Crps,
    }

    /// <summary>
    /// The continuous ranked probability score of a normal forecast whose mean is off by <paramref name="error"/> (Gneiting and Raftery
    /// 2007).
    /// </summary>
    public static double NormalCrps(double error, double deviation)
    {
        double z = Math.Abs(error) / deviation, density = Math.Exp(-0.5 * z * z) / Math.Sqrt(2 * Math.PI);

        // The probability between 0 and z is density × (z + z³/3 + z⁵/15 + …), and beyond 8 it is a half to rounding.
        double series = 0;
        for (double term = z, divisor = 3; z < 8 && series + term != series; term *= z * z / divisor, divisor += 2)
            series += term;
        double central = z < 8 ? 2 * density * series : 1;
        return deviation * (z * central + 2 * density - 1 / Math.Sqrt(Math.PI));
    }

    /// <summary>Scores the members' predictions of one reading. If there are none, or one is not finite, the interval has missed.</summary>
    public void Add(int lead, ReadOnlySpan<double> members, double observed, double noise, double scale)
    {
        if (!double.IsFinite(observed))
            return;
        Span<double> sums = _sums[lead];
        sums[(int)Sum.Readings]++;

        (double mean, double variance) = Statistics.Moments(members);
        (double error, double deviation) = ((mean - observed) / scale, Math.Sqrt(variance + noise * noise) / scale);
        if (!double.IsFinite(error * error + deviation * deviation))
            return;

        sums[(int)Sum.Scored]++;
        sums[(int)Sum.Covered] += Math.Abs(error) <= IntervalHalfWidth * deviation ? 1 : 0;
        sums[(int)Sum.Variance] += deviation * deviation;
        sums[(int)Sum.SquaredError] += error * error;
        sums[(int)Sum.Crps] += NormalCrps(error, deviation);
    }

    /// <summary>The scores over every process's readings, or null if there were none.</summary>
    public EnsembleScore? Finish(Domain domain, int crpsLeads)
    {
        domain.Sum(_sums.Values);
        if (Total(Sum.Readings, ..) == 0)
            return null;
        (double spread, double error, double coverage) = Summary(..);
        return new()
        {
            Leads = leads,
            Spread = spread,
            Error = error,
            Coverage = coverage,
            CrpsLeads = crpsLeads,
            Crps = Total(Sum.Crps, ..crpsLeads) / Total(Sum.Scored, ..crpsLeads),
            ByLead = [.. Enumerable.Range(0, leads).Select(lead => Summary(lead..(lead + 1)))],
        };
    }

    private (double Spread, double Error, double Coverage) Summary(Range range) => (
        Math.Sqrt(Total(Sum.Variance, range) / Total(Sum.Scored, range)),
        Math.Sqrt(Total(Sum.SquaredError, range) / Total(Sum.Scored, range)),
        Total(Sum.Covered, range) / Total(Sum.Readings, range));

    private double Total(Sum sum, Range range)
    {
        (int first, int count) = range.GetOffsetAndLength(leads);
        return Enumerable.Range(first, count).Sum(lead => _sums[lead][(int)sum]);
    }
}
