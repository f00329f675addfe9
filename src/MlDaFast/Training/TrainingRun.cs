using System.Diagnostics;

namespace MlDaFast;

/// <summary>ML-DA with every setting decided: filter, fit the readout, and filter again with the hybrid. No pass keeps its analyses.</summary>
internal sealed class TrainingRun(TrainingJob job, TrainingPlan plan, AnalysisObserver? observer)
{
    /// <summary>The most analysis values that are held back from the observer until their pass has proved sound.</summary>
    private const int MostHeldValues = 1 << 24;

    private readonly TrainingSettings _settings = plan.Training;
    private readonly int _rows = job.Readings.Rows;
    private (EnsembleFilter Filter, ReservoirBank Memory)? _synchronised;
    private EnsembleFilter? _firstFilter;
    private int _iterations;

    public TrainingResult Train()
    {
        Forecaster? hybrid = _settings.Correction == 0 ? FilterOnly() : Iterate();
        if (hybrid is null)
        {
            job.Log.Note($"Iteration {_iterations + 1} is abandoned, as the hybrid is unstable in the filter. The model cycles in its place.");
            return new TrainingRun(job, plan.With(_settings with { Iterations = _iterations, Cycling = Cycling.Model }), observer).Train();
        }

        job.Log.NoteHealth(hybrid.Filter, "The filter");
        hybrid.SpreadFactors = plan.HybridSpreadFactors;
        var baseline = new Forecaster(BaselineFilter(), job.Model) { SpreadFactors = plan.BaselineSpreadFactors };
        return new(hybrid, baseline, plan.Settings, job.Log.Notes, job.Log.Seconds);
    }

    private Forecaster FilterOnly()
    {
        _firstFilter = job.Log.Time("assimilate", () => job.Run(job.NewFilter(plan.Setup(job, null)), _rows, "filtering", observer));
        return new(_firstFilter, plan.Corrected);
    }

    /// <summary>Null if a later iteration failed.</summary>
    private Forecaster? Iterate()
    {
        var learner = job.Log.Time("train", () => new ReadoutLearner(plan.Layout(job, plan.Settings.Reservoir), job.Options.Backend));
        HybridModel? hybrid = null;
        for (int iteration = 1; ; iteration++)
        {
            if (TryPass(iteration, hybrid, learner) is not var (filter, range))
                return null;
            _iterations = iteration;
            hybrid = job.Log.Time("train", () => learner.Solve(_settings.Ridge!.Value, _settings.Correction!.Value, range, inPlace: !_settings.Online));
            bool last = iteration == _settings.Iterations;
            job.Options.OnIteration?.Invoke(iteration, Forecaster(filter, hybrid, learner, online: false));
            if (last)
                return Forecaster(filter, hybrid, learner, _settings.Online);
            learner.Forget(0);
            learner.Memory.Clear();
        }
    }

    /// <summary>A hybrid has learnt only from means, and the members around them can send it astray. Its pass then teaches nothing, and is null.</summary>
    private (EnsembleFilter Filter, Moments Range)? TryPass(int iteration, HybridModel? hybrid, ReadoutLearner learner)
    {
        AnalysisObserver? shown = iteration == _settings.Iterations || job.Options.ObserveEveryPass ? observer : null;
        if (hybrid is null || job.Options.OnIteration is not null || (shown is not null && (long)_rows * hybrid.Dimension > MostHeldValues))
            return Pass(iteration, hybrid, learner, shown);

        Series? held = shown is null ? null : new(_rows, hybrid.Dimension);
        (EnsembleFilter Filter, Moments Range) pass;
        try
        {
            pass = Pass(iteration, hybrid, learner, held is null ? null : (row, mean) => mean.CopyTo(held[row]));
        }
        catch (NumericalException)
        {
            return null;
        }

        // The paper's hybrid falls back only far outside its range, which a sound one hardly ever reaches.
        if (job.IsPaper && pass.Filter.Health.Fallbacks > _rows / 4)
            return null;
        for (int row = 0; held is not null && row < _rows; row++)
            shown!(row, held[row]);
        return pass;
    }

    private (EnsembleFilter Filter, Moments Range) Pass(int iteration, HybridModel? hybrid, ReadoutLearner learner, AnalysisObserver? shown)
    {
        long began = Stopwatch.GetTimestamp(), learning = 0;
        int sync = _settings.Sync!.Value;
        EnsembleFilter filter = job.NewFilter(plan.Setup(job, hybrid) with { Lag = _settings.Smoothing!.Value });
        var feed = new TrainingFeed(learner, job.Options.Inputs, sync);
        var states = new SmoothedStates(filter, feed);

        // The synchronisation does not use the readout, so later iterations can take up its states, unless its rows must be shown again.
        bool reusesSync = hybrid is not null && shown is null && _settings.Smoothing == 0 && sync > 0;
        if (reusesSync && _synchronised is var (savedFilter, savedMemory))
        {
            Continue(filter, savedFilter, savedMemory);
            learner.Memory.CopyFrom(savedMemory);
            feed.Resume(filter);
        }

        job.Run(filter, _rows, _settings.Iterations > 1 ? $"training, iteration {iteration}" : "training", (row, mean) =>
        {
            shown?.Invoke(row, mean);
            learning -= Stopwatch.GetTimestamp();
            states.Follow();
            learning += Stopwatch.GetTimestamp();
            if (reusesSync && row == sync - 1 && iteration < _settings.Iterations)
                SaveSynchronised(filter, learner);
        });
        states.Finish();
        learner.Reduce();
        if (learner.Samples == 0)
        {
            throw new NumericalException(
                "No row after training.sync could be learnt from: the readings are missing there, or the filter never found the state.");
        }

        double learningSeconds = (double)learning / Stopwatch.Frequency;
        job.Log.Add(hybrid is null ? "assimilate" : "hybrid_assimilate", Stopwatch.GetElapsedTime(began).TotalSeconds - learningSeconds);
        job.Log.Add("train", learningSeconds);
        _firstFilter ??= filter;
        return (filter, feed.Range);
    }

    private void SaveSynchronised(EnsembleFilter filter, ReadoutLearner learner)
    {
        var memory = new ReservoirBank(learner.Layout, 1, job.Options.Backend);
        memory.CopyFrom(learner.Memory);
        _synchronised = (Continue(new EnsembleFilter(filter.Setup), filter, memory), memory);
    }

    private Forecaster Forecaster(EnsembleFilter last, HybridModel hybrid, ReadoutLearner learner, bool online)
    {
        FilterSetup setup = plan.CyclingSetup(job, hybrid);
        EnsembleFilter filter = Continue(new EnsembleFilter(setup), last, learner.Memory);
        var forecaster = new Forecaster(filter, hybrid, online ? new OnlineLearner(hybrid, learner, _settings) : null);
        forecaster.Memory!.CopyFrom(learner.Memory);
        return forecaster;
    }

    /// <summary>Members that have had no reservoir of their own start from the one that followed their mean.</summary>
    private static EnsembleFilter Continue(EnsembleFilter filter, EnsembleFilter source, ReservoirBank meanMemory)
    {
        filter.ContinueFrom(source);
        (filter.Stepper as HybridStepper)?.Memory.CopyFrom((source.Stepper as HybridStepper)?.Memory ?? meanMemory);
        return filter;
    }

    private EnsembleFilter BaselineFilter()
    {
        FilterSetup setup = job.Setup(job.FilterModel, plan.Settings.Filter);
        if (_firstFilter!.Model != setup.Model || _firstFilter.Setup.Settings != setup.Settings)
            return job.Log.Time("baseline", () => job.Run(job.NewFilter(setup), _rows, "filtering for the baseline", null));
        var filter = new EnsembleFilter(setup);
        filter.ContinueFrom(_firstFilter);
        return filter;
    }
}
