namespace MlDaFast;

/// <summary>
/// The error of forecasts from many rows out to a horizon, as a cost to add to the filter's. It is the logarithm of each column's
/// mean square, weighed so that a tenth off that error counts as much as a tenth off the innovations.
/// </summary>
internal sealed class HorizonCost
{
    /// <summary>Each forecast follows this many rows of the filter, through which its first state answers to the values too.</summary>
    private const int WarmUp = 24;

    /// <summary>The horizon of a user who names none.</summary>
    private const int UsualLeads = 400;

    /// <summary>Longer forecasts say little more of a few values, and cost in proportion.</summary>
    private const int MostLeads = 1600;

    /// <summary>A squared error that grows by less than this over four times the leads has stopped growing.</summary>
    private const double Levelled = 1.5;

    private const int CountedLeads = 64;
    private const int LeastForecasts = 12;
    private const int UsualRows = 4000;

    /// <summary>
    /// Forecasts this wrong at their end, in variances of the readings, have lost the state, and their slopes say nothing.
    /// </summary>
    private const double Lost = 1;

    private readonly KalmanPass _pass;
    private readonly Hypothesis _first;

    /// <summary>Neighbouring errors of a long forecast are nearly the same, so only those of every so many rows count.</summary>
    private readonly int _every;

    private int _readings;

    private HorizonCost(FitProblem forecasts, Hypothesis first, int every)
    {
        _every = every;
        Trace = new Trace(forecasts, keepsCovariances: false);
        _pass = new KalmanPass(Trace);
        _first = first;
    }

    /// <summary>The forecasts of the last evaluation.</summary>
    public Trace Trace { get; }

    /// <summary>Its weight beside the filter's cost.</summary>
    public double Share { get; set; } = 1;

    /// <summary>What the last evaluation would lose for each unit in the logarithm of every column's squared error.</summary>
    public double Weight => Share * _readings / 2;

    /// <summary>The <see cref="MlDaFast.Redundancy"/> of the last evaluation's errors, in rows.</summary>
    public double Redundancy => _every * MlDaFast.Redundancy.Of(Trace);

    /// <summary>Null if the horizon is too short to differ from the filter's, or too long for this model to see that far.</summary>
    public static HorizonCost? Create(FittedModel fitted, int? horizon, double[] readingScales)
    {
        int leads = Math.Min(Math.Min(horizon ?? UsualLeads, MostLeads), fitted.Problem.Recording.Rows / 4);
        HorizonCost? cost = Create(fitted, Math.Min(leads, UsualLeads));
        double error = cost?.FinalError(readingScales) ?? Lost;
        if (!(error < Lost))
            return null;

        // A system that forgets its state has shown all its error by then. One that drifts has not.
        bool drifts = leads > UsualLeads && error > Levelled * Create(fitted, UsualLeads / 4)?.FinalError(readingScales);
        return drifts && Create(fitted, leads) is { } longer && longer.FinalError(readingScales) < Lost ? longer : cost;
    }

    private static HorizonCost? Create(FittedModel fitted, int leads)
    {
        Recording recording = fitted.Problem.Recording;
        int count = Math.Max(Math.Max(UsualRows, recording.Rows / 4) / (leads + WarmUp), LeastForecasts);
        int[] origins =
        [
            .. Enumerable.Range(0, count)
                .Select(index => (int)((long)index * Math.Max(recording.Rows - 1 - leads, 0) / (count - 1)))
                .Where(origin => origin + 1 < recording.RunEnd(origin))
                .Distinct(),
        ];
        if (leads < 2 || origins.Length < LeastForecasts / 2)
            return null;

        Excerpt[] excerpts = Array.ConvertAll(origins, origin =>
        {
            int first = Math.Max(origin - WarmUp, recording.RunStart(origin));
            return new Excerpt(first, Math.Min(origin + 1 + leads, recording.RunEnd(origin)) - first);
        });
        (FitProblem forecasts, Hypothesis first) = fitted.Problem.Cut(excerpts, fitted.Hypothesis, fitted.Analyses);
        int[] sighted = [.. origins.Zip(excerpts, (origin, excerpt) => origin + 1 - excerpt.First)];
        var cost = new HorizonCost(forecasts with { SightedRows = sighted }, first, every: Math.Max(leads / CountedLeads, 1));
        cost._pass.Run(first);
        return cost.Trace.Failures == 0 ? cost : null;
    }

    /// <summary>The same forecasts, with a workspace of their own.</summary>
    public HorizonCost Copy() => new(Trace.Problem, _first, _every) { Share = Share };

    /// <param name="hypothesis">The values and the noise.</param>
    /// <param name="filtered">The pass whose cost this is added to.</param>
    public double Evaluate(Hypothesis hypothesis, Trace filtered)
    {
        _pass.Run(hypothesis with { Starts = _first.Starts });
        if (Trace.Failures > 0)
            return double.PositiveInfinity;

        for (int row = 0; _every > 1 && row < Trace.UpdateEnds.Length; row++)
        {
            for (int index = Trace.FirstUpdate(row); row % _every != 0 && index < Trace.UpdateEnds[row]; index++)
                Trace.Updates[index].Variance = 0;
        }

        // The second round takes the glitches down to the size of large errors.
        double[] squares = MeanSquares(MeanSquares(null));
        int[] counts = new int[squares.Length];
        foreach (Update update in Trace.Made)
            counts[update.Reading] += IsBlind(update) ? 1 : 0;

        _readings = filtered.Made.Length;
        double each = Share * _readings / squares.Length;
        foreach (ref Update update in Trace.Made)
        {
            double square = squares[update.Reading];
            double kept = Square(update) > 0 ? Capped(update, square) / Square(update) : 1;
            update.Weight = IsBlind(update) && square > 0 ? kept * each / (counts[update.Reading] * square) : 0;
        }

        return squares.Sum(square => square > 0 ? each * Math.Log(square) / 2 : 0);
    }

    /// <summary>The equations of a sweep along <see cref="Trace"/>.</summary>
    public StepEquations Linearise(SensitivitySweep sweep) =>
        new(sweep, sweep.Run(separatesRuns: false), Trace.Problem, _first, startTrust: null);

    private static bool IsBlind(in Update update) => double.IsPositiveInfinity(update.Variance);

    private static double Square(in Update update) => update.Innovation * update.Innovation;

    private static double Capped(in Update update, double usual) =>
        Math.Min(Square(update), KalmanPass.Outlying * KalmanPass.Outlying * usual);

    /// <summary>The mean squared error in the last quarter of each forecast, in variances of the readings.</summary>
    private double FinalError(double[] scales)
    {
        Recording forecasts = Trace.Problem.Recording;
        IEnumerable<double> Errors(int first, int run)
        {
            int end = forecasts.RunEnd(first);
            int late = end - 1 - (end - first - Trace.Problem.SightedRows![run]) / 4;
            return Trace.Updates[Trace.FirstUpdate(late)..Trace.UpdateEnds[end - 1]].Select(
                update => Square(update) / Math.Pow(scales[update.Reading], 2));
        }

        return forecasts.RunStarts.SelectMany(Errors).DefaultIfEmpty(Lost).Average();
    }

    private double[] MeanSquares(double[]? usual)
    {
        var sums = new double[Trace.Problem.Measurement.Count];
        var counts = new int[sums.Length];
        foreach (Update update in Trace.Made)
        {
            if (!IsBlind(update))
                continue;

            sums[update.Reading] += usual is null ? Square(update) : Capped(update, usual[update.Reading]);
            counts[update.Reading]++;
        }

        return [.. sums.Zip(counts, (sum, count) => count > 0 ? sum / count : 0)];
    }
}
