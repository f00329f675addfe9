namespace MlDaFast.Files;

/// <summary>Looks at all the times of a table, and decides whether its clock is regular, and with what step.</summary>
internal sealed class ClockSurvey
{
    /// <summary>The share of the advances that make a habit.</summary>
    public const double Most = 0.6;

    // Below this share of a step, jitter changes a result less than the noise of most sensors does.
    private const double HarmlessJitter = 0.05;

    // What arithmetic in doubles can do to a regular clock, as a share of its step.
    private const double ArithmeticSlack = 1e-4;

    private readonly IReadOnlyList<double[]> _runs;
    private readonly bool _areDates;
    private readonly TableFormat _format;
    private readonly double _fixedStep;
    private readonly int _pairs;
    private readonly double[] _forward;
    private readonly Rounding _rounding;

    // Whether all the advances are the same, as in most tables.
    private readonly bool _isPlain;

    /// <param name="runs">The times of each run, in seconds for dates.</param>
    /// <param name="areDates">Whether they are dates.</param>
    /// <param name="format">What the problem says of them.</param>
    /// <param name="known">What earlier tables have shown.</param>
    public ClockSurvey(IReadOnlyList<double[]> runs, bool areDates, TableFormat format, Cadence known)
    {
        _runs = runs;
        _areDates = areDates;
        _format = format;
        _fixedStep = known.Step;
        _pairs = runs.Sum(run => Math.Max(run.Length - 1, 0));
        _forward = ForwardAdvances(runs);
        Cadence = known;
        if (known.IsUneven || _forward.Length == 0)
            return;

        _isPlain = _forward[^1] - _forward[0] <= ArithmeticSlack * _forward[0] && _forward.Length == _pairs;
        _rounding = _isPlain ? default : Rounding.Of(runs, areDates);
        double step = FindStep();
        Cadence usual = FindMonths(step) ?? (_isPlain ? null : FindRounded(ExpectedStep)) ?? known with { Step = step };
        RegularShare = (double)Pairs.Count(pair => usual.StepsBetween(pair.Before, pair.After) > 0) / _pairs;
        Cadence? regular = RegularShare == 1 || Fits(usual) ? usual : double.IsNaN(_fixedStep) ? FindRounded(MeanStep(_ => 1)) : null;
        Cadence = regular is null ? DecideOffStep(usual) : Decide(regular);
    }

    public Cadence Cadence { get; }

    /// <summary>The share of the advances that are whole steps.</summary>
    public double RegularShare { get; }

    /// <summary>What the user should know of the decision, if anything.</summary>
    public string? Note { get; private set; }

    private IEnumerable<(double Before, double After)> Pairs => _runs.SelectMany(run => run.Zip(run.Skip(1)));

    private double Dt => _format.ModelStep;

    /// <summary>The step that the problem, or an earlier table, leads one to expect.</summary>
    private double ExpectedStep => double.IsNaN(_fixedStep) ? Dt * (_format.TimeUnit ?? (_areDates ? double.NaN : 1)) : _fixedStep;

    private static double[] ForwardAdvances(IReadOnlyList<double[]> runs)
    {
        List<double> advances = [];
        foreach (double[] run in runs)
        {
            for (int row = 1; row < run.Length; row++)
            {
                if (run[row] > run[row - 1])
                    advances.Add(run[row] - run[row - 1]);
            }
        }

        advances.Sort();
        return [.. advances];
    }

    /// <summary>
    /// Some rows are off the step. If they cannot be placed in model time, the step stays, and the first of them is refused.
    /// </summary>
    private Cadence DecideOffStep(Cadence usual)
    {
        if (!_format.AllowsUnevenTimes(_areDates, _fixedStep))
            return usual;
        double median = _forward[_forward.Length / 2];
        if (_format.TimeUnit is null && (median / Dt is > 10 or < 0.1 || (RegularShare > 0.95 && !Cadence.IsNear(median, Dt, 0.5))))
        {
            Note = "is uneven, so it is taken as model time, "
                + FormattableString.Invariant($"in which most rows are {median / Dt:G3} times dt apart. ")
                + "If it has another unit, give data.time_unit.";
        }

        return Cadence.Uneven;
    }

    /// <summary>
    /// Every row is near a whole step. That is a regular clock, unless the times themselves are clearly the better guide.
    /// </summary>
    private Cadence Decide(Cadence regular)
    {
        (double jitter, double wander, bool isExact) = Measure(regular);
        double step = regular.Step;
        if (_format.TimeUnit is { } unit)
        {
            bool isDt = Cadence.IsNear(step / unit, Dt, regular.Months > 0 ? 0.1 : 0.01);
            if (isExact && !isDt)
                Note = FormattableString.Invariant($"advances by {step / unit:G6} in model time, which is used in place of dt.");
            return isExact && isDt ? regular : Cadence.Uneven;
        }

        bool jitters = !isExact && jitter > HarmlessJitter;
        if (!_areDates && double.IsNaN(_fixedStep))
        {
            // A step finer than dt that few rows take is only the last decimal place of uneven times.
            if (step < Dt && !Cadence.IsNear(step, Dt) && SingleShare(regular) < Most)
                return Cadence.Uneven;

            // A logger's jitter stays about its own steps. These times leave them, and look like model time.
            if (jitters && step / Dt is > 0.25 and < 2 && (wander > 2 * Cadence.Tolerance || !Cadence.IsNear(step, Dt, HarmlessJitter)))
                return Cadence.Uneven;

            if (step != 1 && step / Dt is > 0.1 and < 10 && !Cadence.IsNear(step, Dt))
            {
                Note = FormattableString.Invariant($"advances by {step:G6}, but each row is taken as dt = {Dt:G6}. ")
                    + "If it holds model time, correct dt or set data.time_unit = 1.";
            }
        }

        if (jitters)
        {
            Note ??= FormattableString.Invariant($"is uneven by up to {100 * jitter:F0}% of a step, but each step is taken as dt. ")
                + "To step by the times as they are, give data.time_unit.";
        }

        return regular;
    }

    private bool Fits(Cadence cadence) =>
        Pairs.All(pair => pair.After <= pair.Before || cadence.StepsBetween(pair.Before, pair.After) > 0);

    private double SingleShare(Cadence cadence) =>
        (double)Pairs.Count(pair => cadence.StepsBetween(pair.Before, pair.After) == 1) / _pairs;

    private double MeanStep(Func<(double Before, double After), int> steps) =>
        Pairs.Sum(pair => steps(pair) > 0 ? pair.After - pair.Before : 0) / Pairs.Sum(pair => (double)steps(pair));

    /// <summary>The smallest advance that is common, averaged over the clock's jitter and rounding.</summary>
    private double FindStep()
    {
        if (!double.IsNaN(_fixedStep))
            return _fixedStep;
        double small = _forward[_forward.Length / 10];
        double typical = _forward.Where(advance => advance >= 0.6 * small && advance <= 1.6 * small).Average();
        return Cadence.IsNear(_forward[0], Dt) || Cadence.IsNear(typical, Dt) ? Dt : typical;
    }

    /// <summary>A step of calendar months, if every date is at about the same place in its month.</summary>
    private Cadence? FindMonths(double step)
    {
        double month = _format.Calendar?.MeanMonth ?? Spans.Month;
        int months = (int)Math.Min(Math.Round(step / month), short.MaxValue);
        var cadence = new Cadence(months * month) { Months = months, Rounding = new(4 * Spans.Day) };
        if (!_areDates || months == 0 || !Cadence.IsNear(step, cadence.Step, 0.1))
            return null;

        // A few steps of four weeks, or of thirty days, also stay near one place.
        bool isFixed = _forward[0] == _forward[^1] && _runs.Any(run => run.Select(time => Moment.Date(time).Day).Distinct().Count() > 2);
        return !isFixed && LiesOnSteps(cadence) ? cadence : null;
    }

    /// <summary>This step, if the times are what rounding makes of it.</summary>
    private Cadence? FindRounded(double step)
    {
        var cadence = new Cadence(step) { Rounding = _rounding };
        bool canRepeat = step == ExpectedStep;
        return step > 0 && (canRepeat || _forward.Length == _pairs) && SingleShare(cadence) >= Most
            && LiesOnSteps(cadence, canRepeat ? 1 : 2)
                ? cadence
                : null;
    }

    /// <summary>Whether each run has a start from which whole steps, once rounded, give all its times.</summary>
    /// <param name="cadence">The step and the rounding.</param>
    /// <param name="widths">2 if the step was itself found from rounded times.</param>
    private bool LiesOnSteps(Cadence cadence, int widths = 1)
    {
        foreach (double[] run in _runs)
        {
            double earliest = double.NegativeInfinity;
            double latest = double.PositiveInfinity;
            long count = 0;
            for (int row = 0; row < run.Length; row++)
            {
                int steps = row == 0 ? 0 : cadence.StepsBetween(run[row - 1], run[row]);
                count += steps;
                double start = run[row] - run[0] - count * cadence.Step;
                double reach = widths * cadence.Rounding.At(run[row]) / 2 + ArithmeticSlack * cadence.Step;
                earliest = Math.Max(earliest, start - reach);
                latest = Math.Min(latest, start + reach);
                if (earliest > latest || (row > 0 && steps == 0))
                    return false;
            }
        }

        return true;
    }

    /// <returns>
    /// In steps: the most that an advance is off, and the range over which the times stray. Then whether rounding explains both.
    /// </returns>
    private (double Jitter, double Wander, bool IsExact) Measure(Cadence cadence)
    {
        if (cadence.Months > 0 || _isPlain)
            return (0, 0, true);

        // Days are an hour longer or shorter when the clocks change.
        double step = MeanStep(pair => cadence.StepsBetween(pair.Before, pair.After));
        double leeway = _areDates && step > Spans.Day - Spans.Hour ? 1.01 * Spans.Hour : ArithmeticSlack * step;
        Cadence rounded = cadence with { Rounding = _rounding };
        double jitter = 0;
        double wander = 0;
        bool isExact = true;
        foreach (double[] run in _runs)
        {
            double stray = 0;
            double least = 0;
            double most = 0;
            for (int row = 1; row < run.Length; row++)
            {
                int steps = cadence.StepsBetween(run[row - 1], run[row]);
                double error = steps == 0 ? 0 : run[row] - run[row - 1] - steps * step;
                double slack = Math.Max(rounded.Slack(run[row - 1], run[row]), leeway);
                stray += error;
                least = Math.Min(least, stray);
                most = Math.Max(most, stray);
                jitter = Math.Max(jitter, Math.Abs(error));
                isExact &= Math.Abs(error) < slack && Math.Abs(stray) < 2 * Math.Max(slack, _rounding.At(run[^1]));
            }

            wander = Math.Max(wander, most - least);
        }

        return (jitter / step, wander / step, isExact);
    }
}
