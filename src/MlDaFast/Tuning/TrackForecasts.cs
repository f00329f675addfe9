namespace MlDaFast;

/// <summary>
/// Starts lone forecasts from rows of a track, each in a lane of its own and with the memory that the rows before give it.
/// </summary>
internal sealed class TrackForecasts
{
    private readonly TrainingJob _job;
    private readonly Track _track;
    private readonly ReservoirFollower? _follower;
    private int _followed;

    /// <param name="job">The recording that the track is of.</param>
    /// <param name="track">The states.</param>
    /// <param name="model">What forecasts.</param>
    /// <param name="ahead">The recording that drives the forecasts and that they are compared with.</param>
    /// <param name="lanes">The most forecasts at once.</param>
    public TrackForecasts(TrainingJob job, Track track, Model model, Recording ahead, int lanes)
    {
        _job = job;
        _track = track;
        _follower = ReservoirFollower.For(model, job.Options.Backend);
        _followed = track.FirstRow;
        Evaluator = new ForecastEvaluator(new FreeRun(model, lanes, job.Options.Backend), job.Measurement, ahead);
    }

    public ForecastEvaluator Evaluator { get; }

    /// <summary>Starts from some rows, which must come in order over all calls.</summary>
    public void Begin(ReadOnlySpan<int> starts)
    {
        for (int lane = 0; lane < starts.Length; lane++)
        {
            for (; _follower is not null && _followed < starts[lane]; _followed++)
            {
                if (_job.Recording.StartsRun(_followed + 1))
                    _follower.Memory.Clear();
                else
                    _follower.Follow(_track[_followed], _track[_followed + 1], _job.Recording, _followed + 1);
            }

            Evaluator.Run.States.SetMember(lane, _track[starts[lane]]);
            Evaluator.Run.Memory?.SetMember(lane, _follower!.Memory);
        }

        Evaluator.Begin(starts);
    }
}
