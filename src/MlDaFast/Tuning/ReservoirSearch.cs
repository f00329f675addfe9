using System.Collections.Concurrent;

namespace MlDaFast;

/// <summary>Chooses the reservoir, its training states, its ridge and the iterations, and drops a correction that does not help.</summary>
internal sealed class ReservoirSearch(TrainingJob job, HeldOut heldOut, TrainingPlan plan, Score plainScore)
{
    private const int MostIterations = 6;
    private static readonly double[] s_inputScales = [0.05, 0.1, 0.25, 0.5, 1, 2], s_radii = [0.1, 0.3, 0.6, 0.9];

    private readonly TrainingSettings _given = job.Given.Training;
    private readonly double? _plainInflation = plan.Training.FirstInflation;
    private readonly ConcurrentDictionary<Shape, Fitted> _fitted = [];
    private readonly ConcurrentDictionary<(double Inflation, int? Lag), Lazy<Track?>> _tracks = [];

    /// <summary>The hybrid as trained without the held-out rows; null if it was dropped.</summary>
    public HybridModel? Hybrid { get; private set; }

    public TrainingPlan Choose()
    {
        int lag = _given.Smoothing ?? (job.IsPaper ? 0 : Math.Clamp(heldOut.Horizon / 12, 1, 32));
        var search = new Search<Shape>(job, new(plan.Settings.Reservoir, lag, plan.Training.FirstInflation!.Value), Judge);
        ReservoirSettings given = job.Given.Reservoir;
        if (_given.Smoothing is null && !job.IsPaper)
            search.Try([search.Best with { Smoothing = 0 }]);

        // Where the first reservoir finds nothing to learn, as with a good model, others will not either.
        if (search.Score.Beats(plainScore) || job.IsPaper || _given.ReservoirAlone)
        {
            // The inflation that suits the model's forecasts is not the one whose analyses teach best.
            if (job.GivenFirstInflation is null && plan.Corrected == job.Model)
                search.Climb(FilterSearch.Inflations, shape => shape.Inflation, (shape, inflation) => shape with { Inflation = inflation });
            if (given.InputScale is null)
                search.Climb(s_inputScales, shape => shape.Reservoir.InputScale!.Value, (shape, scale) => shape.WithInputScale(scale));
            if (given.SpectralRadius is null)
                search.Climb(s_radii, shape => shape.Reservoir.SpectralRadius!.Value, (shape, radius) => shape.WithRadius(radius));
            if (given.Size is null && !Defaults.IsLarge(job.Model))
                search.Try([search.Best with { Reservoir = search.Best.Reservoir with { Size = 2 * search.Best.Reservoir.Size } }], clearly: true);
        }

        Score score = search.Score;
        Fitted fitted = _fitted[search.Best];
        plan = plan with { Settings = plan.Settings with { Reservoir = search.Best.Reservoir } };
        plan = plan.With(plan.Training with { FirstInflation = search.Best.Inflation, Smoothing = search.Best.Smoothing, Ridge = fitted.Ridge });
        Hybrid = fitted.Hybrid;
        _tracks.Clear();
        if (Hybrid is not null && !_given.ReservoirAlone && (score.Beats(plainScore) || _given.Iterations > 1 || _given.Cycling == Cycling.Hybrid))
            score = Iterate(score);
        if (job.IsPaper || _given is not { Correction: null, Online: false, ReservoirAlone: false })
            return plan;
        Guard(score);
        return plan with { Check = new FinalCheck(heldOut, plainScore, _plainInflation) };
    }

    private Score Judge(Shape shape)
    {
        FilterSetup setup = plan.With(plan.Training with { FirstInflation = shape.Inflation }).Setup(job, null);
        Track? states = _tracks.GetOrAdd((shape.Inflation, shape.Smoothing), _ => new(() => Record(setup, shape.Smoothing))).Value;
        Track? starts = _tracks.GetOrAdd((shape.Inflation, null), _ => new(() => heldOut.Filter(setup))).Value;
        if (states is null)
            return (_fitted[shape] = new(null, plan.Training.Ridge!.Value, Score.Failed)).Score;
        var learner = new ReadoutLearner(plan.Layout(job, shape.Reservoir), job.Options.Backend);
        Moments range = states.Teach(job, learner, heldOut.WarmUp);
        Fitted Solve(double ridge) => learner.TrySolve(ridge, plan.Training.Correction!.Value, range) is { } hybrid
            ? new(hybrid, ridge, heldOut.Judge(starts, hybrid)) : new(null, ridge, Score.Failed);

        // One Gram matrix serves every ridge. The score has one valley along them, so a walk stops once it is past.
        Fitted Walk(Fitted best, double factor, Func<Score, Fitted, bool> improves)
        {
            for (double ridge = best.Ridge * factor; ridge is > 1e-9 and < 1e7; ridge *= factor)
            {
                Fitted next = Solve(Math.Pow(10, Math.Round(Math.Log10(ridge))));
                if (!improves(next.Score, best))
                    break;
                best = next;
            }

            return best;
        }

        // A smaller ridge makes the closed loop more fragile, so it must help clearly.
        Fitted chosen = Solve(plan.Training.Ridge!.Value);
        if (_given.Ridge is null)
            chosen = Walk(chosen, 0.1, (score, best) => score.Beats(best.Score));
        if (_given.Ridge is null && chosen.Ridge == plan.Training.Ridge)
            chosen = Walk(chosen, 10, (score, best) => best.Hybrid is null || score.Value < best.Score.Value - Score.Negligible);
        return (_fitted[shape] = chosen).Score;
    }

    private Track? Record(FilterSetup setup, int lag) => Track.Record(job, setup with { Lag = lag, Sync = heldOut.WarmUp }, heldOut.FitRow, heldOut.FirstRow);

    private Score Iterate(Score withModel)
    {
        if (job.IsPaper && plan.Training is { Iterations: 1, Cycling: Cycling.Model })
            return withModel;
        job.Report("trying the hybrid in the filter", 0);
        bool inflationOpen = (_given.HybridInflation ?? job.Given.Filter.Inflation) is null;
        var filters = new FilterSearch(job, heldOut, inflationOpen, job.NoiseIsOpen && _given.HybridNoise is null);
        (FilterSettings filter, Score score) = filters.Refine(Hybrid!, Hybrid!, plan.HybridFilter);
        plan = plan.With(plan.Training with { HybridInflation = filter.Inflation, HybridNoise = filter.RelativeNoise });
        int iterations = 1, most = _given.Iterations ?? (job.IsPaper ? 1 : MostIterations);
        while (iterations < most && Record(plan.Setup(job, Hybrid), plan.Training.Smoothing!.Value) is { } states)
        {
            var learner = new ReadoutLearner(Hybrid!.Layout, job.Options.Backend);
            Moments range = states.Teach(job, learner, heldOut.WarmUp);
            HybridModel? next = learner.TrySolve(plan.Training.Ridge!.Value, plan.Training.Correction!.Value, range);
            Score nextScore = next is null ? Score.Failed : heldOut.Judge(plan.Setup(job, next), next);
            if (next is null || (_given.Iterations is null && !nextScore.Beats(score, standardErrors: 0)))
                break;
            (Hybrid, score, iterations) = (next, nextScore, iterations + 1);
        }

        Cycling cycling = _given.Cycling ?? (job.IsPaper || score.Beats(withModel) ? Cycling.Hybrid : Cycling.Model);
        plan = plan.With(plan.Training with { Iterations = _given.Iterations ?? (cycling == Cycling.Hybrid ? iterations : 1), Cycling = cycling });
        return cycling == Cycling.Hybrid ? score : withModel;
    }

    /// <summary>The best of many tries flatters itself, so the correction must win by two standard errors, whole or halved.</summary>
    private void Guard(Score score)
    {
        if (score.Beats(plainScore, standardErrors: 2))
            return;
        HybridModel? halved = Hybrid?.Scaled(0.5);
        if (halved is not null && heldOut.Judge(plan.CyclingSetup(job, halved), halved).Beats(plainScore, standardErrors: 2))
        {
            job.Log.Note($"The reservoir's whole correction did not clearly improve held-out forecasts, so half of it is applied.");
            (Hybrid, plan) = (halved, plan.With(plan.Training with { Correction = 0.5 }));
            return;
        }

        (Hybrid, plan) = (null, plan.WithoutReservoir(_given, _plainInflation));
    }

    private sealed record Shape(ReservoirSettings Reservoir, int Smoothing, double Inflation)
    {
        public Shape WithInputScale(double scale) => this with { Reservoir = Reservoir with { InputScale = scale } };

        public Shape WithRadius(double radius) => this with { Reservoir = Reservoir with { SpectralRadius = radius } };
    }

    private sealed record Fitted(HybridModel? Hybrid, double Ridge, Score Score);
}
