namespace MlDaFast;

/// <summary>
/// The error of forecasts from many rows out to a horizon, as a cost to add to the filter's. It is the logarithm of each column's
/// mean square, weighed so that a tenth off that error counts as a share of a tenth off the innovations.
/// </summary>
internal sealed class HorizonCost
{
    /// <summary>Each forecast follows this many rows of the filter, through which its first state answers to the values too.</summary>
    private const int WarmUp = 24;

    private const int LeastForecasts = 12;
    private const int LeastRows = 10_000;

    private readonly Trace _trace;
    private readonly KalmanPass _pass;
    private readonly double[][] _starts;
    private readonly int[] _readings;
    private readonly int[] _lastLeads;
    private Hypothesis _last;

    public HorizonCost(FittedModel fitted, int leads)
    {
        Recording recording = fitted.Problem.Recording;
        int count = Math.Clamp(Math.Max(LeastRows, recording.Rows) / (leads + WarmUp), LeastForecasts, Math.Max(recording.Rows - leads, LeastForecasts));
        int[] origins =
        [
            .. Enumerable.Range(0, count)
                .Select(index => (int)((long)index * Math.Max(recording.Rows - 1 - leads, 0) / (count - 1)))
                .Where(origin => origin + 1 < recording.RunEnd(origin))
                .Distinct(),
        ];
        Excerpt[] stretches = Array.ConvertAll(origins, origin =>
        {
            int first = Math.Max(origin - WarmUp, recording.RunStart(origin));
            return new Excerpt(first, Math.Min(origin + 1 + leads, recording.RunEnd(origin)) - first);
        });

        (FitProblem problem, _last) = fitted.Problem.Cut(stretches, fitted.Hypothesis, fitted.Analyses);
        _trace = new Trace(problem with { SightedRows = [.. origins.Zip(stretches, (origin, stretch) => origin + 1 - stretch.First)] }, false);
        _pass = new KalmanPass(_trace);
        _starts = _last.Starts;
        _lastLeads = [.. problem.Recording.RunStarts.Select(first => problem.Recording.RunEnd(first) - 1)];
        _readings =
        [
            .. Enumerable.Range(0, recording.Readings.Columns)
                .Select(column => Enumerable.Range(0, recording.Rows).Count(row => double.IsFinite(recording.Readings[row][column]))),
        ];
    }

    /// <summary>Its weight beside the filter's cost.</summary>
    public double Share { get; set; } = 1;

    /// <summary>What halving the squared error of every column takes off the cost, over the logarithm of 2.</summary>
    public double Weight => Share * _readings.Sum() / 2;

    public double Evaluate(Hypothesis hypothesis)
    {
        _last = hypothesis with { Starts = _starts };
        _pass.Run(_last);
        if (_trace.Failures > 0)
            return double.PositiveInfinity;

        // The second round takes the glitches down to the size of large errors.
        double[] squares = MeanSquares(MeanSquares(null));
        int[] counts = new int[squares.Length];
        foreach (Update update in _trace.Made)
            counts[update.Reading] += IsBlind(update) ? 1 : 0;

        foreach (ref Update update in _trace.Made)
        {
            double square = squares[update.Reading];
            double weight = Share * _readings[update.Reading] / (counts[update.Reading] * square);
            update.Weight = IsBlind(update) && square > 0 ? weight * Capped(update, square) / Math.Max(Square(update), double.Epsilon) : 0;
        }

        return squares.Select((square, column) => square > 0 ? Share * _readings[column] * Math.Log(square) / 2 : 0).Sum();
    }

    /// <summary>The mean squared error at the last lead of the last evaluation, in variances of the readings.</summary>
    public double FinalError(double[] scales) => _lastLeads
        .SelectMany(row => _trace.Updates[_trace.FirstUpdate(row).._trace.UpdateEnds[row]])
        .Select(update => Square(update) / Math.Pow(scales[update.Reading], 2))
        .DefaultIfEmpty()
        .Average();

    /// <summary>The equations of the last evaluation's forecasts.</summary>
    public StepEquations Linearise() => Linearise(1)[0];

    /// <summary>The same for each of some equal parts of the forecasts.</summary>
    public StepEquations[] Linearise(int parts)
    {
        FitProblem problem = _trace.Problem;
        TermPoints? points = _last.Terms.Length > 0 ? new(_trace, problem.Family.CreateModel(_last.Parameters), _last.Terms) : null;
        var sweep = new SensitivitySweep(_trace, _last.Terms, points);
        return
        [
            .. sweep.Run()
                .GroupBy(piece => (long)piece.Run * parts / _starts.Length)
                .Select(part => new StepEquations(sweep, [.. part], problem, _last, startTrust: null)),
        ];
    }

    private static bool IsBlind(in Update update) => double.IsPositiveInfinity(update.Variance);

    private static double Square(in Update update) => update.Innovation * update.Innovation;

    private static double Capped(in Update update, double usual) => Math.Min(Square(update), KalmanPass.Outlying * KalmanPass.Outlying * usual);

    private double[] MeanSquares(double[]? usual)
    {
        var sums = new double[_readings.Length];
        var counts = new int[_readings.Length];
        foreach (Update update in _trace.Made)
        {
            if (!IsBlind(update))
                continue;

            sums[update.Reading] += usual is null ? Square(update) : Capped(update, usual[update.Reading]);
            counts[update.Reading]++;
        }

        return [.. sums.Zip(counts, (sum, count) => count > 0 ? sum / count : 0)];
    }
}
