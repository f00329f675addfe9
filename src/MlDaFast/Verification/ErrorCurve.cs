namespace MlDaFast;

/// <summary>
/// Sums one forecast's squared errors by lead, and turns them into normalised errors:
/// NaN where nothing was observed, and infinity from the lead at which the forecast blew up.
/// </summary>
internal sealed class ErrorCurve(int leads)
{
    // The squared errors, the counts and the squared observations share one array, so that one reduction serves them all.
    private readonly double[] _sums = new double[2 * leads + 1];
    private readonly double[] _errors = new double[leads];

    /// <summary>The normalised error at each lead, after <see cref="Finish"/>.</summary>
    public ReadOnlySpan<double> Errors => _errors;

    /// <summary>Whether any lead had something to compare with.</summary>
    public bool IsVerified { get; private set; }

    /// <summary>Adds one value at a lead counted from 0. An observation that is not finite is missing.</summary>
    public void Add(int lead, double predicted, double observed, double scale = 1, double period = 0)
    {
        if (!double.IsFinite(predicted))
            AddBlowUp(lead);
        if (!double.IsFinite(observed))
            return;
        double error = ColumnScales.Difference(predicted, observed, period) / scale;
        _sums[lead] += error * error;
        _sums[leads + lead]++;
        _sums[^1] += observed * observed;
    }

    public void AddBlowUp(int lead) => _sums[lead] = double.PositiveInfinity;

    /// <summary>Computes <see cref="Errors"/>, and clears the sums for the next forecast.</summary>
    /// <param name="relative">Whether to divide by the root mean square of all that was observed, as the paper does.</param>
    /// <param name="domain">The processes to sum over.</param>
    public void Finish(bool relative, Domain? domain = null)
    {
        domain?.Sum(_sums);
        double count = 0;
        for (int lead = 0; lead < leads; lead++)
            count += _sums[leads + lead];

        double unit = relative ? _sums[^1] / count : 1;
        bool blewUp = false;
        for (int lead = 0; lead < leads; lead++)
        {
            blewUp |= !double.IsFinite(_sums[lead]);
            double meanSquare = _sums[lead] / _sums[leads + lead];
            _errors[lead] = blewUp ? double.PositiveInfinity : meanSquare == 0 ? 0 : Math.Sqrt(meanSquare / unit);
        }

        IsVerified = count > 0;
        Array.Clear(_sums);
    }

    /// <summary>The first lead, from 1, whose error exceeds the threshold; null if none does.</summary>
    public int? FirstBeyond(double threshold)
    {
        for (int lead = 0; lead < leads; lead++)
        {
            if (_errors[lead] > threshold)
                return lead + 1;
        }

        return null;
    }
}
