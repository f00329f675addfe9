using System.Collections.Concurrent;

namespace MlDaFast;

/// <summary>Chooses the reservoir, its training states, its ridge and the iterations, and drops a correction that does not help.</summary>
/// <param name="job">The recording.</param>
/// <param name="heldOut">The judge.</param>
/// <param name="plain">The plan so far.</param>
/// <param name="plainScore">The score of what the reservoir corrects.</param>
internal sealed class ReservoirSearch(TrainingJob job, HeldOut heldOut, TrainingPlan plain, Score plainScore)
{
    private const int MostIterations = 6;

    private static readonly double[] s_inputScales = [0.05, 0.1, 0.25, 0.5, 1, 2];
    private static readonly double[] s_radii = [0.1, 0.3, 0.6, 0.9];

    private readonly TrainingSettings _given = job.Given.Training;
    private readonly ConcurrentDictionary<Shape, Fitted> _fitted = [];
    private readonly ConcurrentDictionary<(double Inflation, int? Lag), Lazy<Track?>> _tracks = [];

    /// <summary>The plan, and its hybrid as trained without the held-out rows; that is null if it was dropped.</summary>
    public (TrainingPlan Plan, HybridModel? Hybrid) Choose()
    {
        Search<Shape> search = SearchShapes();
        Fitted fitted = _fitted[search.Best];
        Choice choice = new(PlanOf(search.Best) with { Ridge = fitted.Ridge }, fitted.Hybrid, search.Score);
        _tracks.Clear();

        bool mustIterate = _given.Iterations > 1 || _given.Cycling == Cycling.Hybrid;
        if (choice.Hybrid is not null && !_given.ReservoirAlone && (choice.Score.Beats(plainScore) || mustIterate))
            choice = Iterate(choice);
        if (IsGuarded(job))
            choice = Keep(choice);

        return (choice.Plan, choice.Hybrid);
    }

    /// <summary>Whether the reservoir may be dropped. The paper's is not, nor one that the user has asked for.</summary>
    public static bool IsGuarded(TrainingJob job) =>
        !job.IsPaper && job.Given.Training is { Correction: null, Online: false, ReservoirAlone: false };

    private Search<Shape> SearchShapes()
    {
        int lag = _given.Smoothing ?? (job.IsPaper ? 0 : Math.Clamp(heldOut.Horizon / 12, 1, 32));
        var search = new Search<Shape>(job, new(plain.Reservoir, lag, plain.FirstFilter.Inflation!.Value), Judge);
        ReservoirSettings given = job.Given.Reservoir;
        search.Try(_given.Smoothing is null && !job.IsPaper ? [search.Best with { Smoothing = 0 }] : []);

        // Where the first reservoir finds nothing to learn, as with a good model, others will not either.
        if (!search.Score.Beats(plainScore) && !job.IsPaper && !_given.ReservoirAlone)
            return search;

        // The inflation that suits the model's forecasts is not the one whose analyses teach best.
        if (job.GivenFirstInflation is null && plain.Corrected == job.Model && plain.FirstFilter.VariableNoise is null)
            search.Climb(FilterSearch.Inflations, shape => shape.Inflation, (shape, inflation) => shape with { Inflation = inflation });
        if (given.InputScale is null)
            search.Climb(s_inputScales, shape => shape.Reservoir.InputScale!.Value, (shape, scale) => shape.WithInputScale(scale));
        if (given.SpectralRadius is null)
            search.Climb(s_radii, shape => shape.Reservoir.SpectralRadius!.Value, (shape, radius) => shape.WithRadius(radius));
        if (given.Size is null && !Defaults.IsLarge(job.Model))
        {
            search.Try(
                [search.Best with { Reservoir = search.Best.Reservoir with { Size = 2 * search.Best.Reservoir.Size } }], clearly: true);
        }

        return search;
    }

    private TrainingPlan PlanOf(Shape shape) => plain with
    {
        Reservoir = shape.Reservoir,
        Smoothing = shape.Smoothing,
        FirstFilter = plain.FirstFilter with { Inflation = shape.Inflation },
    };

    private Score Judge(Shape shape)
    {
        TrainingPlan plan = PlanOf(shape);
        FilterSetup setup = plan.Setup(job, null);
        Track? states = _tracks.GetOrAdd((shape.Inflation, shape.Smoothing), _ => new(() => Record(setup, shape.Smoothing))).Value;
        Track? starts = _tracks.GetOrAdd((shape.Inflation, null), _ => new(() => heldOut.Filter(setup))).Value;
        if (states is null)
            return (_fitted[shape] = new(null, plan.Ridge, Score.Failed)).Score;

        var learner = new ReadoutLearner(plan.Layout(job), job.Options.Backend);
        Moments range = states.Teach(job, learner, heldOut.WarmUp);
        Fitted Solve(double ridge) => learner.TrySolve(ridge, plan.Correction, range) is { } hybrid
            ? new(hybrid, ridge, heldOut.Judge(starts, hybrid))
            : new(null, ridge, Score.Failed);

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
        Fitted chosen = Solve(plan.Ridge);
        if (_given.Ridge is null)
            chosen = Walk(chosen, 0.1, (score, best) => score.Beats(best.Score));
        if (_given.Ridge is null && chosen.Ridge == plan.Ridge)
            chosen = Walk(chosen, 10, (score, best) => best.Hybrid is null || score.Value < best.Score.Value - Score.Negligible);

        return (_fitted[shape] = chosen).Score;
    }

    private Track? Record(FilterSetup setup, int lag) =>
        Track.Record(job, setup with { Lag = lag, Sync = heldOut.WarmUp }, heldOut.FitRow, heldOut.FirstRow);

    private Choice Iterate(Choice withModel)
    {
        TrainingPlan plan = withModel.Plan;
        HybridModel hybrid = withModel.Hybrid!;
        if (job.IsPaper && plan is { Iterations: 1, Cycling: Cycling.Model })
            return withModel;

        job.Report("trying the hybrid in the filter", 0);
        bool inflationOpen = (_given.HybridInflation ?? job.Given.Filter.Inflation) is null;
        var filters = new FilterSearch(job, heldOut, inflationOpen, job.NoiseIsOpen && _given.HybridNoise is null);
        (FilterSettings filter, Score score) = filters.Refine(hybrid, hybrid, plan.HybridFilter);
        plan = plan with { HybridFilter = filter };

        int iterations = 1;
        int most = _given.Iterations ?? (job.IsPaper ? 1 : MostIterations);
        while (iterations < most && Record(plan.Setup(job, hybrid), plan.Smoothing) is { } states)
        {
            var learner = new ReadoutLearner(hybrid.Layout, job.Options.Backend);
            Moments range = states.Teach(job, learner, heldOut.WarmUp);
            HybridModel? next = learner.TrySolve(plan.Ridge, plan.Correction, range);
            Score nextScore = next is null ? Score.Failed : heldOut.Judge(plan.Setup(job, next), next);
            if (next is null || (_given.Iterations is null && !nextScore.Beats(score, standardErrors: 0)))
                break;

            hybrid = next;
            score = nextScore;
            iterations++;
        }

        Cycling cycling = _given.Cycling ?? (job.IsPaper || score.Beats(withModel.Score) ? Cycling.Hybrid : Cycling.Model);
        plan = plan with { Iterations = _given.Iterations ?? (cycling == Cycling.Hybrid ? iterations : 1), Cycling = cycling };
        return cycling == Cycling.Hybrid ? new(plan, hybrid, score) : withModel with { Plan = plan };
    }

    /// <summary>The best of many tries flatters itself, so the correction must win by two standard errors, whole or halved.</summary>
    private Choice Keep(Choice choice)
    {
        if (choice.Score.Beats(plainScore, standardErrors: 2))
            return choice;

        HybridModel? halved = choice.Score.Value < plainScore.Value ? choice.Hybrid?.Scaled(0.5) : null;
        if (halved is null || !heldOut.Judge(choice.Plan.CyclingSetup(job, halved), halved).Beats(plainScore, standardErrors: 2))
            return new(plain.WithoutReservoir(), null, plainScore);

        job.Log.Note($"The reservoir's whole correction did not clearly improve held-out forecasts, so half of it is applied.");
        return choice with { Plan = choice.Plan with { Correction = 0.5 }, Hybrid = halved };
    }

    private sealed record Shape(ReservoirSettings Reservoir, int Smoothing, double Inflation)
    {
        public Shape WithInputScale(double scale) => this with { Reservoir = Reservoir with { InputScale = scale } };

        public Shape WithRadius(double radius) => this with { Reservoir = Reservoir with { SpectralRadius = radius } };
    }

    private sealed record Fitted(HybridModel? Hybrid, double Ridge, Score Score);

    private sealed record Choice(TrainingPlan Plan, HybridModel? Hybrid, Score Score);
}
