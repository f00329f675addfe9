namespace MlDaFast.Cli.Reproduce;

/// <summary>
/// One trial of a condition: a truth, its readings and a reservoir, which depend only on the seed and the trial's number.
/// Every condition and inflation therefore sees the same truths, and comparisons between them are paired.
/// </summary>
internal sealed class Trial
{
    private readonly Condition _condition;
    private readonly TestSystem _system;
    private readonly int _number;
    private readonly long _seed;
    private readonly Backend _backend;
    private readonly CancellationToken _cancellation;
    private readonly Model _model;
    private readonly Measurement _measurement;
    private readonly Series _truth;
    private readonly Series _readings;

    public Trial(Condition condition, int number, long seed, Backend backend, CancellationToken cancellation)
    {
        _condition = condition;
        _system = condition.System;
        _number = number;
        _backend = backend;
        _cancellation = cancellation;
        _seed = new SeededRandom(seed).Fork(number).NextSeed();
        _model = _system.Create(condition.Epsilon);
        _measurement = Measurement.Of(condition.Measured, condition.Noise);
        int rows = FirstLead(_system.Forecasts - 1) + _system.Leads;
        (_truth, _readings) = Simulation.Run(_system.Create(0), _measurement, rows, _seed, backend: backend);
    }

    /// <summary>The truth that the first forecast is verified against.</summary>
    public Series Future => _truth.Slice(FirstLead(0), _system.Leads);

    /// <summary>Trains at each inflation and scores both schemes.</summary>
    public List<Outcome> Run() => [.. _condition.Inflations.SelectMany(Run)];

    /// <summary>The first forecast of one scheme, in full.</summary>
    public Series Forecast(Scheme scheme, double inflation)
    {
        TrainingResult result = Train(Options(inflation));
        var forecast = new Series(_system.Leads, _model.Dimension);
        (scheme == Scheme.Hybrid ? result.Hybrid : result.Baseline).TryForecast(forecast.Values, out _);
        return forecast;
    }

    private List<Outcome> Run(double inflation)
    {
        var outcomes = new List<Outcome>();
        var analysisErrors = new List<SplitError>();
        var sums = new ErrorSums(_model.Dimension, _condition.Measured);
        TrainingOptions options = Options(inflation) with
        {
            ObserveEveryPass = true,
            OnAnalysis = (row, mean) =>
            {
                if (row >= TestSystem.Sync)
                    sums.Add(mean, _truth[row]);
            },
            OnIteration = (pass, hybrid) =>
            {
                SplitError error = sums.Take();
                outcomes.AddRange(Score(hybrid, Blank(Scheme.Hybrid, inflation, pass - 1) with { Analysis = error }));
                analysisErrors.Add(error);
            },
        };

        try
        {
            Forecaster baseline = Train(options).Baseline;
            outcomes.AddRange(Score(baseline, Blank(Scheme.Baseline, inflation, 0) with { Analysis = analysisErrors[0] }));
        }
        catch (NumericalException)
        {
            // A run that blows up is a result: it scores nothing, and the page counts it.
            for (int iteration = analysisErrors.Count; iteration < _condition.Passes; iteration++)
                outcomes.AddRange(Enumerable.Repeat(Blank(Scheme.Hybrid, inflation, iteration), _system.Forecasts));
            outcomes.AddRange(Enumerable.Repeat(Blank(Scheme.Baseline, inflation, 0), _system.Forecasts));
        }

        return outcomes;
    }

    private List<Outcome> Score(Forecaster trained, Outcome blank)
    {
        Forecaster forecaster = trained.Clone();
        var forecast = new Series(_system.Leads, _model.Dimension);
        var sums = new ErrorSums(_model.Dimension, _condition.Measured);
        var outcomes = new List<Outcome>();
        for (int index = 0, row = FirstLead(0); index < _system.Forecasts; index++)
        {
            while (row < FirstLead(index))
                forecaster.Assimilate(_readings[row++]);
            forecaster.TryForecast(forecast.Values, out _);
            Series truth = _truth.Slice(row, _system.Leads);
            for (int lead = 0; _system.LyapunovTimes(lead) < 1; lead++)
                sums.Add(forecast[lead], truth[lead]);
            outcomes.Add(blank with { ValidSteps = ValidTime.Steps(forecast, truth), Forecast = sums.Take() });
        }

        return outcomes;
    }

    // Forecasts start a few Lyapunov times apart, which makes their errors nearly independent.
    private int FirstLead(int forecast) => TestSystem.Sync + _system.TrainingRows + 1 + forecast * (_system.Leads / 4);

    private TrainingResult Train(TrainingOptions options) =>
        HybridTrainer.Train(_model, _measurement, _readings.Slice(0, FirstLead(0)), options);

    private TrainingOptions Options(double inflation) =>
        new() { Settings = _condition.Settings(inflation, _seed), Backend = _backend, Cancellation = _cancellation };

    private Outcome Blank(Scheme scheme, double inflation, int iteration) =>
        new(_number, scheme, inflation, iteration, 0, SplitError.Unknown, SplitError.Unknown);
}
