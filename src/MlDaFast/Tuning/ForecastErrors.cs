namespace MlDaFast;

/// <summary>The errors of forecasts from some rows of a track, by start and lead, in variances of the readings.</summary>
internal sealed class ForecastErrors
{
    private const int Lanes = 32;

    /// <summary>For each start and lead, the sum of squared errors and then their count.</summary>
    private readonly double[] _sums;

    /// <param name="job">The recording.</param>
    /// <param name="track">The states to start from.</param>
    /// <param name="model">What forecasts.</param>
    /// <param name="starts">The rows, in order.</param>
    /// <param name="leads">The length of each forecast. One that reaches the end of its run stops there.</param>
    public ForecastErrors(TrainingJob job, Track track, Model model, int[] starts, int leads)
    {
        Starts = starts.Length;
        Leads = leads;
        _sums = new double[2 * starts.Length * leads];
        var forecasts = new TrackForecasts(job, track, model, job.Recording, Math.Clamp(starts.Length, 1, Lanes));
        for (int first = 0; first < starts.Length; first += Lanes)
        {
            ReadOnlySpan<int> batch = starts.AsSpan(first, Math.Min(Lanes, starts.Length - first));
            forecasts.Begin(batch);
            for (int lead = 0; lead < leads; lead++)
            {
                job.Options.Cancellation.ThrowIfCancellationRequested();
                forecasts.Evaluator.Advance();
                Add(forecasts.Evaluator, job.Scales, _sums.AsSpan(2 * (first * leads + lead)), batch.Length);
            }
        }

        model.Domain.Sum(_sums);
    }

    public int Starts { get; }

    public int Leads { get; }

    /// <summary>The sum of squared errors and their count, over some leads counted from 0.</summary>
    public (double Squares, double Count) Sum(int start, int firstLead, int endLead)
    {
        double squares = 0;
        double count = 0;
        for (int at = 2 * (start * Leads + firstLead); at < 2 * (start * Leads + endLead); at += 2)
        {
            squares += _sums[at];
            count += _sums[at + 1];
        }

        return (squares, count);
    }

    /// <summary>The mean squared error of some forecasts over some leads: infinite if one blew up, and NaN if nothing was read.</summary>
    public double Mean(Range starts, int firstLead, int endLead)
    {
        (int first, int length) = starts.GetOffsetAndLength(Starts);
        double squares = 0;
        double count = 0;
        for (int start = first; start < first + length; start++)
        {
            (double Squares, double Count) sum = Sum(start, firstLead, endLead);
            squares += double.IsNaN(sum.Squares) ? double.PositiveInfinity : sum.Squares;
            count += sum.Count;
        }

        return squares / count;
    }

    private void Add(ForecastEvaluator evaluator, double[] scales, Span<double> sums, int lanes)
    {
        Domain domain = evaluator.Run.Model.Domain;
        for (int column = 0; column < scales.Length; column++)
        {
            if (!domain.OwnsReading(column))
                continue;

            ReadOnlySpan<double> predicted = evaluator.Predicted[column];
            double weight = 1 / scales[column];
            for (int lane = 0; lane < lanes; lane++)
            {
                double observed = evaluator.Observed(lane, column);
                if (double.IsNaN(observed))
                    continue;

                double error = (predicted[lane] - observed) * weight;
                sums[2 * lane * Leads] += error * error;
                sums[2 * lane * Leads + 1]++;
            }
        }
    }
}
