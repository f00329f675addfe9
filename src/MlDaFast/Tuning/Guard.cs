namespace MlDaFast;

/// <summary>
/// Checks that a correction does no harm where the user will look: at the horizon and on long free runs, in each of several stretches.
/// A correction can improve every short forecast and still drift or blow up when it runs freely.
/// </summary>
internal sealed class Guard
{
    private const int Stretches = 4;
    private const int StartsPerStretch = 8;
    private const int LongRuns = 8;

    /// <summary>A free run of this many values or rows has shown what it settles on.</summary>
    private const int LongRunValues = 64_000;

    private const int LongestRun = 4000;

    /// <summary>In variances of the readings. Beyond this the reference has lost the state, and which is nearer is luck.</summary>
    private const double Lost = 0.5;

    /// <summary>
    /// A forecast that has lost the state but keeps to the system's range is wrong by 2. One that is beyond this has left it.
    /// </summary>
    private const double Astray = 4;

    /// <summary>The most that the squared error may grow over all the stretches, and in any one beyond the reference's worst.</summary>
    private const double Tolerated = 1.02;

    private const double ToleratedInOne = 1.2;

    private readonly TrainingJob _job;
    private readonly Model _reference;
    private readonly ForecastErrors _atHorizon;
    private readonly ForecastErrors _long;
    private readonly int[] _starts;
    private readonly int[] _longStarts;

    /// <param name="job">The recording.</param>
    /// <param name="track">The reference's states. Those of a candidate must be of the same rows.</param>
    /// <param name="reference">What a candidate must be no worse than.</param>
    /// <param name="horizon">The lead that matters.</param>
    public Guard(TrainingJob job, Track track, Model reference, int horizon)
    {
        int rows = track.States.Rows;
        int leads = Math.Clamp(horizon, 1, Math.Max(rows / Stretches, 1));
        int longLeads = Math.Max(
            Math.Min(3 * rows / 4, Math.Clamp(LongRunValues / job.Model.WholeDimension, leads, Math.Max(leads, LongestRun))), 1);
        _job = job;
        _reference = reference;
        _starts = Spread(track, leads, Stretches * StartsPerStretch * (job.Model.Grid is null && leads < 100 ? 4 : 1));
        _longStarts = Spread(track, longLeads / 2, LongRuns);
        _atHorizon = new ForecastErrors(job, track, reference, _starts, leads);
        _long = new ForecastErrors(job, track, reference, _longStarts, longLeads);
    }

    /// <summary>Whether the last candidate failed under other inputs.</summary>
    public bool LeantOnInputs { get; private set; }

    /// <summary>A candidate's squared error at the horizon, as a share of the reference's; null if it does harm.</summary>
    public double? Judge(Track? track, Model candidate)
    {
        LeantOnInputs = track is not null && !InputShuffle.IsSteady(_job, track, candidate, _reference, _starts);
        if (track is null || LeantOnInputs)
            return null;

        // Only the leads at which the reference still knows something can show which of the two is better.
        int leads = Math.Min(_atHorizon.Leads, 4);
        while (leads < _atHorizon.Leads && !(_atHorizon.Mean(.., leads, leads + 1) > 2 * Lost))
            leads++;

        var atHorizon = new ForecastErrors(_job, track, candidate, _starts, leads);
        if (!IsNoWorse(atHorizon, _atHorizon, leads))
            return null;

        var free = new ForecastErrors(_job, track, candidate, _longStarts, _long.Leads);
        double reference = _long.Mean(.., 0, _long.Leads);
        bool isSound = reference > Lost
            ? !(free.Mean(.., 0, free.Leads) > Math.Max(Astray, Tolerated * reference))
            : IsNoWorse(free, _long, free.Leads);
        return isSound ? atHorizon.Mean(.., 0, leads) / _atHorizon.Mean(.., 0, leads) : null;
    }

    private static bool IsNoWorse(ForecastErrors candidate, ForecastErrors reference, int leads)
    {
        Range[] stretches =
            [.. Enumerable.Range(0, Stretches).Select(i => (i * reference.Starts / Stretches)..((i + 1) * reference.Starts / Stretches))];
        double worst = stretches.Max(stretch => reference.Mean(stretch, 0, leads));
        return !(candidate.Mean(.., 0, leads) > Tolerated * reference.Mean(.., 0, leads))
            && !Array.Exists(stretches, stretch => candidate.Mean(stretch, 0, leads) > ToleratedInOne * worst);
    }

    private int[] Spread(Track track, int room, int count)
    {
        int first = track.FirstRow + Math.Min(track.States.Rows / 20, 200);
        int span = Math.Max(track.EndRow - 1 - room - first, 0);
        Recording recording = _job.Recording;

        // The filter has yet to find the state in the first rows of a run.
        int Settled(int row) =>
            Math.Max(row, recording.RunStart(row) + Math.Min((recording.RunEnd(row) - recording.RunStart(row)) / 10, 20));
        int Start(int index) => Math.Min(Settled(first + (int)((long)index * span / (count - 1))), track.EndRow - 1);

        return [.. Enumerable.Range(0, count).Select(Start).Distinct()];
    }
}
