using System.Numerics.Tensors;

namespace MlDaFast;

/// <summary>Sums, lead by lead, how well ensembles forecast the readings.</summary>
internal sealed class EnsembleTally(BacktestData data, int leads)
{
    private readonly Series _sums = new(leads, Enum.GetValues<Sum>().Length);
    private int _starts;
    private int _blowUps;

    private enum Sum
    {
        Readings,
        Scored,
        Covered,
        Variance,
        SquaredError,
        Crps,
    }

    public int Leads => leads;

    /// <summary>The errors of the members' mean.</summary>
    public ErrorTally Errors { get; } = new(data, leads);

    /// <summary>
    /// The continuous ranked probability score of a normal forecast whose mean is off by <paramref name="error"/> (Gneiting and Raftery
    /// 2007).
    /// </summary>
    public static double NormalCrps(double error, double deviation)
    {
        if (deviation == 0)
            return Math.Abs(error);

        double z = Math.Abs(error) / deviation;
        return deviation * (z * StandardNormal.Central(z) + 2 * StandardNormal.Density(z) - 1 / Math.Sqrt(Math.PI));
    }

    /// <summary>Scores the forecast of one reading. If it is not finite, the interval has missed.</summary>
    public void Add(int lead, double error, double deviation, bool isCovered)
    {
        Span<double> sums = _sums[lead];
        sums[(int)Sum.Readings]++;
        if (!double.IsFinite(error * error + deviation * deviation))
            return;

        sums[(int)Sum.Scored]++;
        sums[(int)Sum.Covered] += isCovered ? 1 : 0;
        sums[(int)Sum.Variance] += deviation * deviation;
        sums[(int)Sum.SquaredError] += error * error;
        sums[(int)Sum.Crps] += NormalCrps(error, deviation);
    }

    /// <summary>Ends one forecast. If it blew up, it has missed every reading from there on.</summary>
    public void End(int start, int soundLeads, int scoredLeads)
    {
        _starts++;
        if (soundLeads >= scoredLeads)
            return;

        _blowUps++;
        double[] lost = [.. Enumerable.Repeat(double.NaN, data.Measurement.Count)];
        for (int lead = soundLeads; lead < scoredLeads; lead++)
        {
            int row = start + 1 + lead;
            Errors.Add(start, lead, lost);
            _sums[lead][(int)Sum.Readings] += data.OwnedReadings.Count(column => double.IsFinite(data.Recording.Readings[row][column]));
        }
    }

    /// <summary>Adds these sums to another's, and clears them.</summary>
    public void MoveTo(EnsembleTally total)
    {
        TensorPrimitives.Add(total._sums.Values, _sums.Values, total._sums.Values);
        Errors.MoveTo(total.Errors);
        total._starts += _starts;
        total._blowUps += _blowUps;
        _sums.Values.Clear();
        _starts = 0;
        _blowUps = 0;
    }

    /// <summary>The scores over every process's readings, or null if there were none.</summary>
    /// <param name="validLeads">The leads that the single figures cover.</param>
    /// <param name="crpsLeads">Those that the CRPS covers.</param>
    public EnsembleScore? Finish(int validLeads, int crpsLeads)
    {
        data.Domain.Sum(_sums.Values);
        if (Total(Sum.Readings, leads) == 0)
            return null;

        return new()
        {
            Starts = _starts,
            BlowUps = _blowUps,
            Leads = validLeads,
            Spread = Math.Sqrt(Total(Sum.Variance, validLeads) / Total(Sum.Scored, validLeads)),
            Error = Math.Sqrt(Total(Sum.SquaredError, validLeads) / Total(Sum.Scored, validLeads)),
            Coverage = Total(Sum.Covered, validLeads) / Total(Sum.Readings, validLeads),
            CrpsLeads = crpsLeads,
            Crps = Total(Sum.Crps, crpsLeads) / Total(Sum.Scored, crpsLeads),
            Rmse = Errors.Finish(),
            CoverageByLead = [.. ByLead(Sum.Covered, Sum.Readings)],
            SpreadByLead = [.. ByLead(Sum.Variance, Sum.Scored).Select(Math.Sqrt)],
            ErrorByLead = [.. ByLead(Sum.SquaredError, Sum.Scored).Select(Math.Sqrt)],
        };
    }

    private IEnumerable<double> ByLead(Sum sum, Sum count) =>
        Enumerable.Range(0, leads).Select(lead => _sums[lead][(int)sum] / _sums[lead][(int)count]);

    private double Total(Sum sum, int firstLeads) => Enumerable.Range(0, firstLeads).Sum(lead => _sums[lead][(int)sum]);
}
