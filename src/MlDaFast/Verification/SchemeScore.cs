namespace MlDaFast;

/// <summary>How well one scheme forecast in a <see cref="Backtest"/>.</summary>
public sealed class SchemeScore
{
    internal SchemeScore(string name, ForecastTally forecasts, InnovationTally innovations, FilterHealth health)
    {
        Name = name;
        Forecasts = forecasts;
        Innovations = innovations;
        Health = health;
        Rmse = forecasts.Errors.Finish();
    }

    /// <summary>The name that the scheme was given.</summary>
    public string Name { get; }

    /// <summary>The forecasts' errors against the readings.</summary>
    public ErrorScore Rmse { get; }

    /// <summary>The <see cref="ValidTime"/>, in rows, of the forecast from each of <see cref="BacktestResult.Starts"/>.</summary>
    public IReadOnlyList<int> ValidSteps => Forecasts.ValidSteps;

    /// <summary>The median of <see cref="ValidSteps"/>.</summary>
    public double MedianValidSteps => ValidStepsQuantile(0.5);

    /// <summary>The forecasts that blew up. Each was valid until then at most.</summary>
    public int BlowUps => Forecasts.BlowUps;

    /// <summary>The forecasts that were still valid at the last lead, whose valid times are therefore lower bounds.</summary>
    public int StillValid => Forecasts.StillValid;

    /// <summary>
    /// The median normalised error at each lead: NaN where there was nothing to compare with, and infinite where most had blown up.
    /// </summary>
    public IReadOnlyList<double> ErrorByLead => field ??= Forecasts.ErrorQuantile(0.5);

    /// <summary>
    /// The root mean square of the filter's innovations after training, each divided by its expected size. A consistent filter has 1.
    /// </summary>
    public double InnovationRatio => Innovations.Ratio;

    /// <summary>The filter's health after the last row.</summary>
    public FilterHealth Health { get; }

    /// <summary>
    /// How honest the ensemble's uncertainty was; null if that was not asked for, or there were no readings to judge it by.
    /// </summary>
    public EnsembleScore? Ensemble { get; internal set; }

    /// <summary>
    /// Whether half the forecasts were still valid at the last lead, so that the median valid time is only a lower bound.
    /// </summary>
    internal bool Outlasts => 2 * StillValid >= ValidSteps.Count;

    internal ForecastTally Forecasts { get; }

    internal InnovationTally Innovations { get; }

    /// <summary>A quantile of <see cref="ValidSteps"/>, interpolated between the sorted values.</summary>
    /// <exception cref="ArgumentException">The probability is not from 0 to 1.</exception>
    public double ValidStepsQuantile(double probability) => probability is >= 0 and <= 1
        ? Statistics.Quantile(ValidSteps.Select(steps => (double)steps), probability)
        : throw new ArgumentException("A probability must be from 0 to 1.", nameof(probability));
}
