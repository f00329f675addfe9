namespace MlDaFast;

/// <summary>
/// A forecaster's own forecast, a lead at a time. Live forecasts and a <see cref="ForecastEvaluator"/> step the same runs,
/// so what is scored and calibrated is what a user gets.
/// </summary>
internal abstract class ForecastRun(Model model, int members, Backend backend) : FreeRun(model, members, backend)
{
    private double _elapsed;

    /// <summary>The time since the start, in whole time steps and at least 1. On a regular clock it is the number of rows.</summary>
    public int Lead => (int)Math.Clamp(Math.Round(_elapsed / Model.TimeStep), 1, int.MaxValue);

    /// <summary>The members that have been replaced since the start.</summary>
    public virtual int Replaced => 0;

    /// <summary>Starts from where its forecaster stands.</summary>
    public abstract void Start();

    protected void ResetClock() => _elapsed = 0;

    protected void CountInterval() => _elapsed += Interval.Length[0];
}
