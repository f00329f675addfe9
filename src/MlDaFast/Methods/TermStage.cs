namespace MlDaFast;

/// <summary>
/// The stage that adds terms to a small system's equations: those that the likelihood asks for, and that long forecasts bear out.
/// </summary>
internal sealed class TermStage
{
    private const int UsualMostTerms = 8;

    /// <summary>The search gives up after this many terms in a row that fit better and forecast no better.</summary>
    private const int Patience = 2;

    /// <summary>A further curve or surface must take this off the squared error of forecasts, or off that of the innovations.</summary>
    private const double LeastGain = 0.1;

    /// <summary>
    /// Among many variables one fault is a small part of those errors. It is then enough to cut its equation's noise variance to this.
    /// </summary>
    private const double MostNoiseLeft = 0.1;

    /// <summary>
    /// A dense correction may move a hidden variable by this many of its own standard deviations, as the sparse model has them.
    /// </summary>
    private const double MostDistortion = 3;

    private readonly TrainingJob _job;
    private readonly int _horizon;
    private readonly FittedModel _plain;
    private Explanation _kept;
    private Guard? _guard;
    private bool _isForHorizon;

    private TermStage(TrainingState state)
    {
        _job = state.Job;
        _horizon = _job.Given.Training.Horizon ?? state.HeldOut!.Horizon;
        _plain = state.Fitted!;
        _kept = new(_plain, []);
    }

    public static TrainingState Learn(TrainingState state) => state.Job.Log.Time("terms", () =>
    {
        if (!state.Job.Given.Training.ReservoirAlone)
            state = new TermStage(state).Apply(state);

        return state with { Plan = state.Plan with { Scaling = RunningMoments.Of(state.Job.Guide!, state.Job.Model) } };
    });

    private TrainingState Apply(TrainingState state)
    {
        int degree = Search();
        if (_kept.Fitted == _plain)
            return state;

        int? horizon = _job.Given.Training.Horizon;
        FittedModel fitted = _isForHorizon
            ? HorizonFit.Settle(_kept.Fitted, horizon, _job.Scales)
            : HorizonFit.Run(_kept.Fitted, horizon, _job.Scales);
        _kept = _kept with { Fitted = fitted };
        var uncertainty = new Uncertainty(fitted);
        var model =
            new TermModel(fitted.Problem.Family.CreateModel(fitted.Hypothesis.Parameters), Findings.Of(_kept, uncertainty.Covariance));
        bool takesNoise = _job.NoiseIsOpen || _job.Given.Filter.VariableNoise is not null;
        return state with
        {
            Job = Identification.Guided(_job, fitted),
            Fitted = fitted,
            Plan = state.Plan.WithCorrected(model, degree, takesNoise ? FilterStages.OfFit(_job, fitted) : state.Plan.BaselineFilter),
            Estimates = fitted.Hypothesis.Parameters.Length > 0
                ? Advice.OnEstimates(uncertainty, fitted.Problem.Family, _job.Log)
                : state.Estimates,
        };
    }

    /// <returns>The degree of the polynomial that was kept; 0 if none was.</returns>
    private int Search()
    {
        TrainingSettings given = _job.Given.Training;
        int most = given.Terms ?? UsualMostTerms;
        FittedModel start = Start();

        // A driven system forgets its errors, so long forecasts are many fair trials. In a free one, the luck of a few would decide.
        bool isDriven = _job.Model.InputCount > 0 || _job.Model.UsesTime;
        HorizonCost? horizon = isDriven ? HorizonCost.Create(start, given.Horizon, _job.Scales) : null;
        _isForHorizon = horizon is not null;
        var search = new TermSearch(start, horizon);
        TermSearch.Position kept = search.Save();
        for (int round = 0, misses = 0; round < 2 * most && search.TermCount < most && misses < Patience; round++)
        {
            _job.Report("looking for missing terms", 1 - 1 / (round + 1.0));
            if (search.AddSparse() is not { } found)
                break;

            // The first term may have to move the hidden variables far, as the plain model's own spread knows nothing of its bias.
            bool isSuspect = _kept.Fitted != _plain && found.Fitted.Hypothesis.Terms[^1].IsFlexible && Distorts(found.Fitted);
            misses = !isSuspect && TryKeep(found) ? 0 : misses + 1;
            kept = misses == 0 ? search.Save() : kept;
        }

        search.Restore(kept);
        Reconsider(search);
        if (given.Polynomial is > 0 and int degree)
        {
            Explanation dense = search.AddDense(degree, forced: true) ?? throw new ArgumentException(
                $"training.polynomial = {degree} would need too many weights for this model, or cannot be fitted. Lower it.");
            _kept = dense;
            return degree;
        }

        int affordable = given.Polynomial is null ? search.HighestDegree : 0;
        return affordable > 0 && search.AddDense(affordable, forced: false) is { } spread && !Distorts(spread.Fitted) && TryKeep(spread)
            ? affordable
            : 0;
    }

    /// <summary>Only where the terms have made the model right is there a true form to be had.</summary>
    private void Reconsider(TermSearch search)
    {
        foreach (Term term in _kept.Fitted.Hypothesis.Terms.SkipLast(1).Where(term => term.IsFlexible && _kept.Fitted.LeavesNothing))
        {
            TermSearch.Position before = search.Save();
            if (search.Reconsider(term) is { } found && found.Fitted.LeavesNothing)
                Keep(found);
            else
                search.Restore(before);
        }
    }

    /// <summary>
    /// The fit that the search starts from. The parameters are fitted again with the terms where a saved model can hold both sets,
    /// which is where they are in equations and not in sensors.
    /// </summary>
    private FittedModel Start()
    {
        FitProblem problem = _plain.Problem;
        Hypothesis hypothesis = _plain.Hypothesis;
        bool isDirect =
            Enumerable.Range(0, problem.Measurement.Count).All(reading => problem.Measurement.Operator.VariableOf(reading) >= 0);
        if (hypothesis.Parameters.Length > 0 && !(problem.Model is EquationModel && isDirect))
        {
            problem =
                problem.WithFamily(new(_plain.Model, problem.Family.CreateMeasurement(_plain.Hypothesis.Parameters))) with { Units = [] };
            hypothesis = _plain.Hypothesis with { Parameters = [] };
        }

        return problem == _plain.Problem && hypothesis == _plain.Hypothesis ? _plain : FittedModel.Of(new Likelihood(problem), hypothesis);
    }

    private bool TryKeep(Explanation found)
    {
        FittedModel fitted = found.Fitted;
        _guard ??= new Guard(_job, new Track(_kept.Fitted.Analyses), _kept.Fitted.Model, _horizon);
        double? ratio = _guard.Judge(new Track(fitted.Analyses), fitted.Model);
        double innovationGain = 2 * (_kept.Fitted.Cost - fitted.Cost) / _job.Recording.Readings.Values.Length;
        Term added = fitted.Hypothesis.Terms[^1];
        double noiseLeft = fitted.Hypothesis.ModelVariances[added.Equation] / _kept.Fitted.Hypothesis.ModelVariances[added.Equation];
        bool repaysItsWeights = ratio < 1 - LeastGain || innovationGain > LeastGain || noiseLeft < MostNoiseLeft;
        if (ratio is null || (added.IsFlexible && !repaysItsWeights && _kept.Fitted != _plain))
            return false;

        Keep(found);
        return true;
    }

    private void Keep(Explanation found)
    {
        _kept = found;
        _guard = null;
    }

    /// <summary>Whether a fit has redefined a variable, which a dense correction can do at no cost in the likelihood.</summary>
    private bool Distorts(FittedModel dense)
    {
        FittedModel sparse = _kept.Fitted;
        var likelihood = new Likelihood(sparse.Problem, keepsCovariances: true);
        likelihood.Evaluate(sparse.Hypothesis);
        double[] distances = Findings.Distances(sparse.Problem, sparse.Analyses, dense.Analyses);
        double[] spreads = likelihood.Trace.TypicalSpreads();
        return distances.Where((distance, variable) => distance * sparse.Problem.Scales[variable] > MostDistortion * spreads[variable])
            .Any();
    }
}
