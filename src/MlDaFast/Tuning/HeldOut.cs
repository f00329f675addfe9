namespace MlDaFast;

/// <summary>
/// The last fifth of the training rows, on which candidates are judged by their multi-step forecasts of the readings.
/// Errors grow exponentially, so their mean logarithm moves with the valid time, and varies far less than it.
/// </summary>
internal sealed class HeldOut
{
    /// <summary>Tuning looks at the last rows only, so that its cost stops growing with the recording. A larger state says more in each row.</summary>
    private const int MostRows = 24_000, RowsTimesRootOfVariables = 80_000;

    private const int MostWarmUp = 200;
    private const int FirstHorizon = 24;
    private const int Lanes = 32;
    private const int LeadBlocks = 8;

    /// <summary>A forecast this wrong, in variances of the readings, is no better or worse than any other that has lost the state.</summary>
    private const double Lost = 1.5;

    private readonly TrainingJob _job;
    private readonly int _mostStarts;

    public HeldOut(TrainingJob job)
    {
        (_job, EndRow) = (job, job.Readings.Rows);
        int variables = job.Model.Domain.WholeVariables, rows = Math.Min(EndRow, Math.Min((int)(RowsTimesRootOfVariables / Math.Sqrt(variables)), MostRows));
        (FitRow, FirstRow) = (EndRow - rows, EndRow - rows / 5);
        WarmUp = Math.Min(MostWarmUp, rows / 8);
        (Horizon, _mostStarts) = (Math.Min(LongestHorizon, FirstHorizon), Math.Clamp(4096 / variables / 8 * 8, 8, 128));
        Scales = RunningMoments.Of(job.Readings).Deviation;
        for (int column = 0; column < Scales.Length; column++)
            Scales[column] = Math.Max(Scales[column], job.Measurement.Noise.Deviation(column));
    }

    /// <summary>Candidates are fitted on the rows from here to <see cref="FirstRow"/>.</summary>
    public int FitRow { get; }

    public int FirstRow { get; }

    public int EndRow { get; }

    /// <summary>The rows that a filter and a reservoir get, after a cold start, before they count.</summary>
    public int WarmUp { get; }

    /// <summary>The leads that are scored.</summary>
    public int Horizon { get; private set; }

    /// <summary>The length of the short forecasts that a model's numbers are fitted to.</summary>
    public int FitLeads => Math.Max(1, Horizon / 8);

    /// <summary>Each column's standard deviation.</summary>
    public double[] Scales { get; }

    public int LongestHorizon => Math.Max(1, (EndRow - FirstRow) / 4);

    /// <summary>Makes the horizon about as long as this model's forecasts last.</summary>
    public void FitHorizon(Track? track, Model model) =>
        Horizon = Math.Clamp(3 * ValidLeads(track, model) / 2, Math.Min(4, LongestHorizon), LongestHorizon);

    /// <summary>The median valid time, however long.</summary>
    public int ValidLeads(Track? track, Model model)
    {
        for (int leads = Math.Min(2 * FirstHorizon, LongestHorizon); ; leads = Math.Min(3 * leads, LongestHorizon))
        {
            int valid = Judge(track, model, leads).ValidLeads;
            if (valid < leads || leads == LongestHorizon)
                return valid;
        }
    }

    public Track? Filter(FilterSetup setup) => Track.Record(_job, setup with { Sync = WarmUp / 2 }, FirstRow - WarmUp, EndRow);

    public Score Judge(FilterSetup setup, Model model) => Judge(Filter(setup), model);

    public Score Judge(Track? track, Model model) => Judge(track, model, Horizon);

    public Score Judge(Track? track, Model model, int leads)
    {
        if (track is null)
            return Score.Failed;
        int[] starts = Starts(FirstRow, leads, _mostStarts);
        var run = new FreeRun(model, Math.Min(Lanes, starts.Length), _job.Options.Backend);
        var sensor = new Sensor(_job.Measurement, model.Dimension, run.States.Members);
        ReservoirBank? memory = model is HybridModel hybrid ? new(hybrid.Layout, 1, _job.Options.Backend) : null;
        List<double> scores = [];
        List<int> validLeads = [];
        int followed = track.FirstRow;
        foreach (int[] batch in starts.Chunk(Lanes))
        {
            _job.Options.Cancellation.ThrowIfCancellationRequested();
            for (int lane = 0; lane < batch.Length; lane++)
            {
                for (; memory is not null && followed < batch[lane]; followed++)
                    memory.Follow(track.States[followed - track.FirstRow], _job.Inputs(followed));
                run.States.SetMember(lane, track.States[batch[lane] - track.FirstRow]);
                run.Memory?.SetMember(lane, memory!);
            }

            double[] errors = Forecast(run, sensor, batch, leads);
            for (int lane = 0; lane < batch.Length; lane++)
            {
                (double score, int valid) = Assess(errors.AsSpan(2 * lane * leads, 2 * leads));
                scores.Add(score);
                validLeads.Add(valid);
            }
        }

        return new Score([.. scores], validLeads.Order().ElementAt(validLeads.Count / 2), (double)(EndRow - FirstRow) / leads);
    }

    /// <summary>Evenly spread rows that have <paramref name="leads"/> later ones.</summary>
    public int[] Starts(int firstRow, int leads, int most)
    {
        int span = Math.Max(1, EndRow - leads - (firstRow - 1)), count = Math.Min(span, Math.Min(most, _mostStarts));
        return [.. Enumerable.Range(0, count).Select(i => EndRow - leads - span + (int)((long)i * span / count))];
    }

    /// <summary>For each start and lead, the sum of squared scaled errors and then their count.</summary>
    private double[] Forecast(FreeRun run, Sensor sensor, int[] starts, int leads)
    {
        Domain domain = run.Model.Domain;
        var errors = new double[2 * starts.Length * leads];
        for (int lead = 0; lead < leads; lead++)
        {
            for (int lane = 0; run.Inputs is not null && lane < starts.Length; lane++)
                run.Inputs.SetMember(lane, _job.Inputs(starts[lane] + lead));
            run.Step();
            Ensemble predicted = sensor.Predict(run.States);
            ReadOnlySpan<double> readings = _job.Readings.Values;
            for (int column = 0; column < Scales.Length; column++)
            {
                ReadOnlySpan<double> lanes = predicted[column];
                double weight = 1 / Scales[column];
                for (int lane = domain.OwnsReading(column) ? 0 : starts.Length; lane < starts.Length; lane++)
                {
                    double reading = readings[(starts[lane] + lead + 1) * Scales.Length + column], error = (lanes[lane] - reading) * weight;
                    if (!double.IsFinite(reading))
                        continue;
                    errors[2 * (lane * leads + lead)] += error * error;
                    errors[2 * (lane * leads + lead) + 1]++;
                }
            }
        }

        domain.Sum(errors);
        return errors;
    }

    private static (double Score, int ValidLeads) Assess(ReadOnlySpan<double> errors)
    {
        int leads = errors.Length / 2, blocks = Math.Min(LeadBlocks, leads), valid = leads, scored = 0;
        double total = 0, worst = 1e-30;
        for (int block = 0, lead = 0; block < blocks; block++)
        {
            double squares = 0, count = 0;
            for (; lead < (block + 1L) * leads / blocks; lead++)
            {
                (squares, count) = (squares + errors[2 * lead], count + errors[2 * lead + 1]);
                if (lead < valid && !(errors[2 * lead] <= ValidTime.Threshold * ValidTime.Threshold * errors[2 * lead + 1]))
                    valid = lead + 1;
            }

            if (count == 0)
                continue;

            // The worst block so far counts, as a forecast that has gone astray can only cross the truth again by luck.
            worst = squares / count < Lost ? Math.Max(worst, squares / count) : Lost;
            (total, scored) = (total + Math.Log(worst), scored + 1);
        }

        return (total / Math.Max(scored, 1), valid);
    }
}
