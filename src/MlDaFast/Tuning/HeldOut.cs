namespace MlDaFast;

/// <summary>
/// The last fifth of the training rows, on which candidates are judged by their multi-step forecasts of the readings.
/// Errors grow exponentially, so their mean logarithm moves with the valid time, and varies far less than it.
/// </summary>
internal sealed class HeldOut
{
    /// <summary>With fewer rows than this, a held-out fifth says nothing.</summary>
    public const int LeastRows = 100;

    /// <summary>Tuning looks at the last rows only, so that its cost stops growing with the recording.</summary>
    private const int MostRows = 24_000;

    /// <summary>A larger state says more in each row, and needs fewer.</summary>
    private const int RowsTimesRootOfVariables = 80_000;

    private const int MostWarmUp = 200;
    private const int FirstHorizon = 24;
    private const int LeadBlocks = 8;

    /// <summary>
    /// A forecast this wrong, in variances of the readings, is no better or worse than any other that has lost the state.
    /// </summary>
    private const double Lost = 1.5;

    private readonly TrainingJob _job;
    private readonly int _mostStarts;

    public HeldOut(TrainingJob job)
    {
        int variables = job.Model.WholeDimension;
        int rows = Math.Min(job.Rows, Math.Min((int)(RowsTimesRootOfVariables / Math.Sqrt(variables)), MostRows));
        int usualRun = job.Rows / job.Recording.RunStarts.Count;
        _job = job;
        _mostStarts = Math.Clamp(4096 / variables / 8 * 8, 8, 128);
        FitRow = EndRow - rows;
        FirstRow = EndRow - Math.Max(rows / 5, 1);
        WarmUp = Math.Min(MostWarmUp, rows / 8);
        LongestHorizon = Math.Max(1, Math.Min((EndRow - FirstRow) / 4, usualRun / 2));
        Horizon = Math.Min(LongestHorizon, FirstHorizon);
    }

    /// <summary>Candidates are fitted on the rows from here to <see cref="FirstRow"/>.</summary>
    public int FitRow { get; }

    public int FirstRow { get; }

    public int EndRow => _job.Rows;

    /// <summary>The rows that a filter and a reservoir get, after a cold start, before they count.</summary>
    public int WarmUp { get; }

    /// <summary>The leads that are scored.</summary>
    public int Horizon { get; private set; }

    /// <summary>The length of the short forecasts that a field's numbers are fitted to.</summary>
    public int FitLeads => Math.Max(1, Horizon / 8);

    public int LongestHorizon { get; }

    /// <summary>The same rows and horizon, for a job that differs only in what it knows of the states and the noise.</summary>
    public HeldOut For(TrainingJob job) => new(job) { Horizon = Horizon };

    /// <summary>Makes the horizon about as long as this model's forecasts last, and no longer than the user's.</summary>
    public void FitHorizon(Track? track, Model model)
    {
        int most = _job.IsPaper ? LongestHorizon : Math.Min(LongestHorizon, _job.Given.Training.Horizon ?? int.MaxValue);
        Horizon = Math.Clamp(3 * ValidLeads(track, model) / 2, Math.Min(4, most), most);
    }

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

    /// <summary>Evenly spread rows from about <paramref name="firstRow"/> on that have <paramref name="leads"/> later ones.</summary>
    public int[] Starts(int firstRow, int leads, int most)
    {
        Recording recording = _job.Recording;
        int span = Math.Max(1, EndRow - leads - (firstRow - 1));
        int count = Math.Min(span, Math.Min(most, _mostStarts));
        int[] even = [.. Enumerable.Range(0, count).Select(i => Math.Max(EndRow - leads - span + (int)((long)i * span / count), 0))];

        // At the start of a later run the filter has yet to find the state, and at its end there is nothing to forecast.
        int[] inside = Array.FindAll(even, row => row + leads / 2 < recording.RunEnd(row) && HasSettled(row));
        return inside.Length > 0 ? inside : even;

        bool HasSettled(int row) =>
            recording.RunStart(row) is int first && (first == 0 || row - first >= Math.Min(WarmUp, (recording.RunEnd(row) - first) / 10));
    }

    private static (double Score, int ValidLeads) Assess(ForecastErrors errors, int start)
    {
        int leads = errors.Leads;
        int valid = 1;
        while (valid < leads && errors.Sum(start, valid - 1, valid) is var (squares, count) && squares <= Score.ValidError * count)
            valid++;

        int blocks = Math.Min(LeadBlocks, leads);
        int scored = 0;
        double total = 0;
        double worst = 1e-30;
        for (int block = 0; block < blocks; block++)
        {
            (double squares, double count) = errors.Sum(start, (int)((long)block * leads / blocks), (int)((block + 1L) * leads / blocks));
            if (count == 0)
                continue;

            // The worst block so far counts, as a forecast that has gone astray can only cross the truth again by luck.
            worst = squares / count < Lost ? Math.Max(worst, squares / count) : Lost;
            total += Math.Log(worst);
            scored++;
        }

        return (total / Math.Max(scored, 1), valid);
    }

    private Score Judge(Track? track, Model model, int leads)
    {
        if (track is null)
            return Score.Failed;

        var errors = new ForecastErrors(_job, track, model, Starts(FirstRow, leads, _mostStarts), leads);
        (double Score, int ValidLeads)[] each = [.. Enumerable.Range(0, errors.Starts).Select(start => Assess(errors, start))];
        int median = each.Select(one => one.ValidLeads).Order().ElementAt(each.Length / 2);
        return new Score(Array.ConvertAll(each, one => one.Score), median, (double)(EndRow - FirstRow) / leads);
    }
}
