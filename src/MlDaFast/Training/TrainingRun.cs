using System.Diagnostics;

namespace MlDaFast;

/// <summary>
/// ML-DA with every setting decided: filter, fit the readout, and filter again with the hybrid. No pass keeps its analyses.
/// </summary>
internal sealed class TrainingRun(TrainingJob job, TrainingPlan plan, AnalysisObserver? observer)
{
    /// <summary>The most analysis values that are held back from the observer until their pass has proved sound.</summary>
    private const int MostHeldValues = 1 << 24;

    private (EnsembleFilter Filter, ReservoirBank Memory)? _synchronised;
    private EnsembleFilter? _firstFilter;
    private int _iterations;

    public Trained Train()
    {
        if (plan.Correction == 0)
        {
            EnsembleFilter filter = job.NewFilter(plan.Setup(job, null));
            job.Log.Time("assimilate", () => job.Run(filter, job.Rows, "filtering", observer));
            return new(plan, new Forecaster(filter, plan.Corrected), null, filter);
        }

        if (Iterate() is { } trained)
            return trained;

        job.Log.Note($"Iteration {_iterations + 1} is abandoned, as the hybrid is unstable in the filter. The model cycles in its place.");
        return new TrainingRun(job, plan with { Iterations = _iterations, Cycling = Cycling.Model }, observer).Train();
    }

    /// <summary>Members that have had no reservoir of their own start from the one that followed their mean.</summary>
    private static EnsembleFilter Continue(EnsembleFilter filter, EnsembleFilter source, ReservoirBank meanMemory)
    {
        filter.ContinueFrom(source);
        ReservoirBank.Of(filter.Stepper)?.CopyFrom(ReservoirBank.Of(source.Stepper) ?? meanMemory);
        return filter;
    }

    /// <summary>Null if a later iteration failed.</summary>
    private Trained? Iterate()
    {
        bool online = plan.Given.Training.Online;
        ReadoutLearner learner = job.Log.Time("train", () => new ReadoutLearner(plan.Layout(job), job.Options.Backend));
        HybridModel? hybrid = null;
        for (int iteration = 1; ; iteration++)
        {
            if (TryPass(iteration, hybrid, learner) is not var (filter, range))
                return null;

            _iterations = iteration;
            hybrid = job.Log.Time("train", () => learner.Solve(plan.Ridge, plan.Correction, range, inPlace: !online));
            job.Options.OnIteration?.Invoke(iteration, Forecaster(filter, hybrid, learner, online: false));
            if (iteration == plan.Iterations)
                return new(plan, Forecaster(filter, hybrid, learner, online), hybrid, _firstFilter!);

            learner.Forget(0);
            learner.Memory.Clear();
        }
    }

    /// <summary>A hybrid has learnt only from means, and the members around them can send it astray. Its pass is then null.</summary>
    private (EnsembleFilter Filter, Moments Range)? TryPass(int iteration, HybridModel? hybrid, ReadoutLearner learner)
    {
        AnalysisObserver? shown = iteration == plan.Iterations || job.Options.ObserveEveryPass ? observer : null;
        if (hybrid is null || job.Options.OnIteration is not null
            || (shown is not null && (long)job.Rows * hybrid.Dimension > MostHeldValues))
        {
            return Pass(iteration, hybrid, learner, shown);
        }

        Series? held = shown is null ? null : new(job.Rows, hybrid.Dimension);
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
        if (job.IsPaper && pass.Filter.Health.Fallbacks > job.Rows / 4)
            return null;

        for (int row = 0; held is not null && row < job.Rows; row++)
            shown!(row, held[row]);

        return pass;
    }

    private (EnsembleFilter Filter, Moments Range) Pass(int iteration, HybridModel? hybrid, ReadoutLearner learner, AnalysisObserver? shown)
    {
        long began = Stopwatch.GetTimestamp();
        long learning = 0;
        EnsembleFilter filter = job.NewFilter(plan.Setup(job, hybrid) with { Lag = plan.Smoothing });
        var feed = new TrainingFeed(learner, job.Recording, plan.Sync);
        var states = new SmoothedStates(filter, feed);

        // The synchronisation does not use the readout, so later iterations can take up its states, unless its rows must be shown again.
        bool reusesSync = hybrid is not null && shown is null && plan.Smoothing == 0 && plan.Sync > 0
            && plan.Sync < job.Recording.RunEnd(0);
        if (reusesSync && _synchronised is var (savedFilter, savedMemory))
        {
            Continue(filter, savedFilter, savedMemory);
            learner.Memory.CopyFrom(savedMemory);
            feed.Resume(filter);
        }

        job.Run(filter, job.Rows, plan.Iterations > 1 ? $"training, iteration {iteration}" : "training", (row, mean) =>
        {
            shown?.Invoke(row, mean);
            learning -= Stopwatch.GetTimestamp();
            states.Follow();
            learning += Stopwatch.GetTimestamp();
            if (reusesSync && row == plan.Sync - 1 && iteration < plan.Iterations)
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
        EnsembleFilter filter = Continue(new EnsembleFilter(plan.CyclingSetup(job, hybrid)), last, learner.Memory);
        var forecaster = new Forecaster(filter, hybrid, online ? new OnlineLearner(hybrid, learner, plan.Settings.Training) : null);
        forecaster.Memory!.CopyFrom(learner.Memory);
        return forecaster;
    }
}

/// <summary>What a <see cref="TrainingRun"/> made.</summary>
/// <param name="Plan">The plan as it was carried out.</param>
/// <param name="Forecaster">The forecaster, at the last row.</param>
/// <param name="Hybrid">Its model, if that has a reservoir.</param>
/// <param name="FirstFilter">The filter of the first pass, at the last row.</param>
internal sealed record Trained(TrainingPlan Plan, Forecaster Forecaster, HybridModel? Hybrid, EnsembleFilter FirstFilter);
