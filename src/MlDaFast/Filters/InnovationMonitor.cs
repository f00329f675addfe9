namespace MlDaFast;

/// <summary>Compares each reading with the ensemble's prediction, to reject outliers and to notice a filter that has lost the state.</summary>
internal sealed class InnovationMonitor(FilterSetup setup, Ensemble predicted)
{
    // A value is surprising if it is far from the prediction both for the filter's own uncertainty and for the signal's size.
    // The second test keeps an overconfident filter that still tracks well from counting as lost.
    private const double SurprisingDeviations = 3;
    private const double SurprisingShareOfSignal = 0.25;

    // Three surprises in a row from a lone sensor cross this level; one or two outliers do not.
    private const double Smoothing = 0.125;
    private const double LostLevel = 0.3;

    // A rejected value this many typical variations away is more likely a broken sensor than a lost state. It counts for
    // so little that only a long run of them, from every sensor at once, crosses the level.
    private const double WildVariations = 6;
    private const double WildWeight = 1.0 / 3;

    // The innovations are a shock if they exceed both the signal's size and this many deviations.
    private const double ShockingDeviations = 10;

    /// <summary>A value this many typical variations away is a file's mark for no data, and no filter could survive it.</summary>
    public const double ImpossibleVariations = 1e6;

    private readonly EnsembleMoments _moments = new(predicted, setup.Backend.Threads);
    private readonly double[] _innovations = new double[setup.Measurement.Count];
    private readonly double[] _deviations = new double[setup.Measurement.Count];
    private readonly double[] _accepted = new double[setup.Measurement.Count];

    public ReadOnlySpan<double> Innovations => _innovations;

    public ReadOnlySpan<double> Deviations => _deviations;

    /// <summary>The reading, with NaN for the values that the gate rejected.</summary>
    public ReadOnlySpan<double> Accepted => _accepted;

    /// <summary>The recent share of surprising values.</summary>
    public double Surprise { get; set; }

    public bool IsLost => Surprise > LostLevel;

    /// <summary>The last innovations' root mean square, as a share of the readings' typical variation, and at most 1.</summary>
    public double RelativeError { get; private set; }

    public int Present { get; private set; }

    public int Missing { get; private set; }

    public int Rejected { get; private set; }

    /// <summary>The present values whose prediction is not finite.</summary>
    public int Undefined { get; private set; }

    /// <summary>Whether the accepted values are so far off that the analysis will jump.</summary>
    public bool IsShocked { get; private set; }

    public void CopyInnovations(InnovationMonitor source)
    {
        source._innovations.CopyTo(_innovations, 0);
        source._deviations.CopyTo(_deviations, 0);
    }

    /// <summary>Compares the reading with the latest predictions. False if that of a present value has blown up.</summary>
    public bool Inspect(ReadOnlySpan<double> reading, bool gated)
    {
        (Domain domain, Noise noise, double inflation) = (setup.Model.Domain, setup.Measurement.Noise, setup.Inflation);
        double gate = gated && setup.Settings.Gate is > 0 and double limit ? limit : double.PositiveInfinity;
        double impossible = setup.Settings.Recovery == true ? ImpossibleVariations : double.PositiveInfinity;
        double[] variations = setup.Climate.ReadingVariation;
        double present = 0, missing = 0, surprising = 0, rejected = 0, undefined = 0, squares = 0, shock = 0, runaway = 0;
        bool split = domain.IsSplit;
        _moments.Take(_innovations, _deviations);
        for (int i = 0; i < reading.Length; i++)
        {
            double noiseDeviation = noise.Deviation(i), deviation = Math.Sqrt(inflation * _deviations[i] + noiseDeviation * noiseDeviation);
            bool isPresent = double.IsFinite(reading[i]);
            double innovation = isPresent ? reading[i] - _innovations[i] : double.NaN, size = Math.Abs(innovation);
            double scale = double.MaxNative(variations[i], deviation);
            bool isRejected = size > gate * deviation || size > impossible * scale;
            bool hasRunAway = size > impossible * variations[i] && IsFarFromStart(i, _innovations[i]);
            (_innovations[i], _deviations[i], _accepted[i]) = (innovation, deviation, isRejected ? double.NaN : reading[i]);
            if (split && !domain.OwnsReading(i))
                continue;
            if (!isPresent)
            {
                missing++;
                continue;
            }

            double relative = double.MinNative(size / variations[i], 1);
            present++;
            squares += relative * relative;
            undefined += double.IsFinite(deviation) ? 0 : 1;
            runaway += hasRunAway ? 1 : 0;
            if (isRejected)
            {
                // Rejections count as surprises, or a gate could lock a drifting filter out for good.
                (rejected, surprising) = (rejected + 1, surprising + (size > WildVariations * scale ? WildWeight : 1));
                continue;
            }

            double jolt = size / double.MaxNative(variations[i], ShockingDeviations * deviation);
            shock += jolt * jolt;
            surprising += size > SurprisingDeviations * deviation && relative > SurprisingShareOfSignal ? 1 : 0;
        }

        Span<double> sums = [present, missing, surprising, rejected, undefined, squares, shock, runaway];
        domain.Sum(sums);
        (present, missing, surprising, rejected, undefined, squares, shock) = (sums[0], sums[1], sums[2], sums[3], sums[4], sums[5], sums[6]);
        (Present, Missing, Rejected, Undefined) = ((int)(present - rejected), (int)(missing + rejected), (int)rejected, (int)undefined);
        IsShocked = shock > Present;
        if (present > 0)
            (Surprise, RelativeError) = (Surprise + Smoothing * (surprising / present - Surprise), Math.Sqrt(squares / present));
        return Undefined == 0 && sums[7] == 0;
    }

    /// <summary>Precise readings can pull an unstable model back in every row, so its background is checked as well as the analysis.</summary>
    private bool IsFarFromStart(int reading, double prediction) =>
        setup.Measurement.Operator.VariableOf(reading) is >= 0 and int variable
        && Math.Abs(prediction - setup.Climate.Start[variable]) > ImpossibleVariations * setup.Climate.Variation[variable];
}
