using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>
/// Compares each reading with the ensemble's prediction, to reject outliers and to notice a filter that has lost the state.
/// </summary>
internal sealed class InnovationMonitor
{
    /// <summary>A value this many typical variations away is a file's mark for no data, and no filter could survive it.</summary>
    public const double ImpossibleVariations = 1e6;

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

    private readonly FilterSetup _setup;
    private readonly Domain _domain;
    private readonly Noise _noise;
    private readonly Ensemble _predicted;
    private readonly EnsembleMoments _moments;
    private readonly double[] _innovations;
    private readonly double[] _deviations;
    private readonly double[] _accepted;
    private readonly double[] _variations;
    private readonly double[]? _periods;
    private readonly double[]? _noiseRatios;
    private readonly Verdict[]? _verdicts;
    private readonly RowLikelihood _likelihood;
    private readonly double _gate;
    private readonly double _impossible;
    private double _inflation = double.NaN;

    public InnovationMonitor(FilterSetup setup, Ensemble predicted)
    {
        int count = setup.Measurement.Count;
        _setup = setup;
        _domain = setup.Model.Domain;
        _noise = setup.Measurement.Noise;
        _predicted = predicted;
        _moments = new(predicted, setup.Backend.Threads);
        _innovations = new double[count];
        _deviations = new double[count];
        _accepted = new double[count];
        _variations = setup.Climate.ReadingVariation;
        _likelihood = new(setup);
        _gate = setup.Settings.Gate is > 0 and double gate ? gate : double.PositiveInfinity;
        _impossible = setup.Settings.Recovery == true ? ImpossibleVariations : double.PositiveInfinity;
        _noiseRatios = _noise.Varies ? new double[count] : null;
        _verdicts = setup.IsRobust ? new Verdict[count] : null;
        Screen = setup.IsRobust ? new GlitchScreen(count) : null;
        if (Enumerable.Range(0, count).Any(reading => setup.Measurement.PeriodOf(reading, setup.Model) is not null))
            _periods = [.. Enumerable.Range(0, count).Select(reading => setup.Measurement.PeriodOf(reading, setup.Model) ?? 0)];
    }

    public ReadOnlySpan<double> Innovations => _innovations;

    public ReadOnlySpan<double> Deviations => _deviations;

    /// <summary>The reading as the analysis should see it, with NaN for the values that were rejected or held back.</summary>
    public ReadOnlySpan<double> Accepted => _accepted;

    public GlitchScreen? Screen { get; }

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

    /// <summary>Whether a value that is far off has just proved real.</summary>
    public bool HasJumped { get; private set; }

    /// <summary>NaN until a row has been inspected.</summary>
    public double LogLikelihood =>
        double.IsNaN(_inflation) ? double.NaN : _likelihood.Of(this, _predicted, _noiseRatios, _inflation);

    public bool IsJump(int reading) => _verdicts?[reading] == Verdict.Jump;

    public double PeriodOf(int reading) => _periods?[reading] ?? 0;

    public void CopyFrom(InnovationMonitor source)
    {
        source._innovations.CopyTo(_innovations, 0);
        source._deviations.CopyTo(_deviations, 0);
        source._accepted.CopyTo(_accepted, 0);
        _inflation = source._inflation;
        if (_innovations.Length <= RowLikelihood.MostJointReadings)
            source._predicted.CopyTo(_predicted);

        if (_noiseRatios is not null)
            source._noiseRatios?.CopyTo(_noiseRatios, 0);

        if (source.Screen is not null)
            Screen?.CopyFrom(source.Screen);
    }

    /// <summary>Compares the reading with the latest predictions. False if that of a present value has blown up.</summary>
    /// <param name="reading">The row's values.</param>
    /// <param name="inflation">The factor that the analysis will put on the predictions' variance.</param>
    /// <param name="gated">Whether the user's gate applies.</param>
    /// <param name="screened">Whether to judge the values afresh, and not keep the verdicts of the last call.</param>
    public bool Inspect(ReadOnlySpan<double> reading, double inflation, bool gated, bool screened)
    {
        double gate = gated ? _gate : double.PositiveInfinity;
        bool isSplit = _domain.IsSplit;
        var tally = default(Tally);
        _inflation = inflation;
        _moments.Take(_innovations, _deviations);
        for (int i = 0; i < reading.Length; i++)
        {
            double prediction = _innovations[i];
            double noise = _noiseRatios is null ? _noise.Deviation(i) : _noise.DeviationAt(i, prediction);
            double deviation = Math.Sqrt(inflation * _deviations[i] + noise * noise);
            double scale = double.MaxNative(_variations[i], deviation);
            bool isPresent = double.IsFinite(reading[i]);
            double innovation = isPresent ? reading[i] - prediction : double.NaN;
            double value = reading[i];
            if (_periods is not null && _periods[i] > 0 && Math.Abs(innovation) < ImpossibleVariations * _periods[i])
            {
                innovation = StateSpace.Wrap(innovation, _periods[i]);
                value = prediction + innovation;
            }

            double size = Math.Abs(innovation);
            bool isRejected = size > gate * deviation || size > _impossible * scale;
            Verdict verdict = Verdict.Reading;
            if (_verdicts is not null)
            {
                if (!screened)
                    verdict = _verdicts[i];
                else if (size > GlitchScreen.SuspectDeviations * deviation)
                    verdict = Judge(i, reading[i], innovation, deviation, isRejected);

                _verdicts[i] = verdict;
            }

            _innovations[i] = innovation;
            _deviations[i] = deviation;
            _accepted[i] = isRejected || verdict is Verdict.Fill or Verdict.Glitch ? double.NaN : value;
            if (_noiseRatios is not null)
                MatchNoise(i, prediction, noise);

            if (isSplit && !_domain.OwnsReading(i))
                continue;

            tally.Undefined += isPresent && !double.IsFinite(deviation) ? 1 : 0;
            tally.Runaway += size > _impossible * _variations[i] && IsFarFromStart(i, prediction) ? 1 : 0;
            if (!isPresent || verdict is Verdict.Fill or Verdict.Glitch)
            {
                tally.Missing++;
                tally.Fills += verdict == Verdict.Fill ? 1 : 0;
                continue;
            }

            double relative = double.MinNative(size / _variations[i], 1);
            tally.Present++;
            tally.Squares += relative * relative;
            if (isRejected)
            {
                // Rejections count as surprises, or a gate could lock a drifting filter out for good.
                tally.Rejected++;
                tally.Surprising += size > WildVariations * scale ? WildWeight : 1;
                continue;
            }

            double jolt = size / double.MaxNative(_variations[i], ShockingDeviations * deviation);
            tally.Shock += jolt * jolt;
            tally.Surprising += size > SurprisingDeviations * deviation && relative > SurprisingShareOfSignal ? 1 : 0;
            tally.Jumps += verdict == Verdict.Jump ? 1 : 0;
        }

        return Conclude(isSplit ? tally.Sum(_domain) : tally);
    }

    /// <summary>Lets the screen learn from the row's last inspection. Returns the change in the number of glitches.</summary>
    public int EndRow(ReadOnlySpan<double> reading)
    {
        if (Screen is null)
            return 0;

        bool isSplit = _domain.IsSplit;
        int glitches = 0;
        for (int i = 0; i < reading.Length; i++)
        {
            if (!double.IsFinite(_accepted[i]) && _verdicts![i] != Verdict.Glitch)
                continue;

            int change = Screen.Learn(i, _verdicts![i], reading[i], _innovations[i], _deviations[i], _variations[i], PeriodOf(i));
            glitches += !isSplit || _domain.OwnsReading(i) ? change : 0;
        }

        return isSplit ? (int)_domain.Sum(glitches) : glitches;
    }

    /// <summary>A user who has set a gate has said what an outlier is, so then only fill values are looked for.</summary>
    private Verdict Judge(int reading, double value, double innovation, double deviation, bool isRejected)
    {
        Verdict verdict = Screen!.Judge(reading, value, innovation, deviation, _variations[reading]);
        return verdict == Verdict.Fill || !(isRejected || double.IsFinite(_gate)) ? verdict : Verdict.Reading;
    }

    /// <summary>An analysis knows only a fixed noise, so the value and its predictions are stretched until that is theirs.</summary>
    private void MatchNoise(int reading, double prediction, double noise)
    {
        double ratio = _noise.Deviation(reading) / noise;
        _noiseRatios![reading] = ratio;
        _accepted[reading] = prediction + ratio * (_accepted[reading] - prediction);
        Rows.ScaleSpread(_predicted, reading, 1, ratio);
    }

    private bool Conclude(in Tally tally)
    {
        Present = (int)(tally.Present - tally.Rejected);
        Missing = (int)(tally.Missing + tally.Rejected);
        Rejected = (int)(tally.Rejected + tally.Fills);
        Undefined = (int)tally.Undefined;
        IsShocked = tally.Shock > Present;
        HasJumped = tally.Jumps > 0;
        if (tally.Present > 0)
        {
            Surprise += Smoothing * (tally.Surprising / tally.Present - Surprise);
            RelativeError = Math.Sqrt(tally.Squares / tally.Present);
        }

        return Undefined == 0 && tally.Runaway == 0;
    }

    /// <summary>
    /// Precise readings can pull an unstable model back in every row, so its background is checked as well as the analysis.
    /// </summary>
    private bool IsFarFromStart(int reading, double prediction) =>
        _setup.Measurement.Operator.VariableOf(reading) is >= 0 and int variable
        && Math.Abs(prediction - _setup.Climate.Start[variable]) > ImpossibleVariations * _setup.Climate.Variation[variable];

    private record struct Tally(
        double Present, double Missing, double Surprising, double Rejected, double Fills,
        double Undefined, double Squares, double Shock, double Runaway, double Jumps)
    {
        public readonly Tally Sum(Domain domain)
        {
            Span<double> sums = [Present, Missing, Surprising, Rejected, Fills, Undefined, Squares, Shock, Runaway, Jumps];
            domain.Sum(sums);
            return new(sums[0], sums[1], sums[2], sums[3], sums[4], sums[5], sums[6], sums[7], sums[8], sums[9]);
        }
    }
}
