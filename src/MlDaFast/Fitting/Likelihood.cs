namespace MlDaFast;

/// <summary>The workspace that gives hypotheses their cost on one problem, and its slopes. One thread may use it at a time.</summary>
internal sealed class Likelihood
{
    /// <summary>A model whose noise takes less than this share of the readings' degrees of freedom leaves nothing to learn.</summary>
    private const double RightModelShare = 0.01;

    private readonly KalmanPass _pass;
    private readonly BackwardSweep _backward;
    private Hypothesis? _last;

    public Likelihood(FitProblem problem, bool keepsCovariances = false)
    {
        Trace = new Trace(problem, keepsCovariances);
        _pass = new KalmanPass(Trace);
        _backward = new BackwardSweep(Trace);
    }

    public FitProblem Problem => Trace.Problem;

    /// <summary>The last pass.</summary>
    public Trace Trace { get; }

    /// <summary>A cost of long forecasts that is added to the filter's; null for none.</summary>
    public HorizonCost? Horizon { get; init; }

    /// <summary>What the cost and its slopes are divided by, so that errors that repeat each other count once.</summary>
    public double Redundancy { get; set; } = 1;

    private Hypothesis Last => _last ?? throw new InvalidOperationException("No hypothesis has been evaluated.");

    /// <summary>
    /// Minus the logarithm of the likelihood; infinite if the hypothesis cannot be followed. The other members describe this pass.
    /// </summary>
    public double Evaluate(Hypothesis hypothesis)
    {
        _last = hypothesis;
        try
        {
            double cost = _pass.Run(hypothesis);
            cost += Horizon is not null && double.IsFinite(cost) ? Horizon.Evaluate(hypothesis, Trace) : 0;
            return double.IsFinite(cost) ? cost / Redundancy : double.PositiveInfinity;
        }
        catch (Exception exception) when (exception is ArgumentException or NumericalException && !IsGuess(hypothesis))
        {
            // A step may leave the values that a family accepts. The guess itself must be among them.
            return double.PositiveInfinity;
        }
    }

    /// <summary>The redundancy of the last pass's errors. With a horizon, that of its errors counts equally, as their costs do.</summary>
    public double MeasureRedundancy() =>
        Horizon is null ? MlDaFast.Redundancy.Of(Trace) : Math.Sqrt(MlDaFast.Redundancy.Of(Trace) * Horizon.Redundancy);

    /// <summary>The equations for a step from the last hypothesis.</summary>
    public StepEquations Linearise() => Lineariser([])([]);

    /// <summary>The filter's own equations, for the uncertainty of the last hypothesis.</summary>
    /// <param name="parts">The parts of the rows whose gradients are also kept apart.</param>
    /// <param name="startTrust">As for <see cref="StepEquations"/>.</param>
    /// <remarks>The unknowns go on with a factor on each variable's gain.</remarks>
    public StepEquations LineariseWithGain(int parts, double startTrust)
    {
        var sweep = new SensitivitySweep(Trace, Last.Terms, TermPoints.Of(Trace, Last, []), freesGain: true) { Weight = 1 / Redundancy };
        return new(sweep, sweep.Run(parts), Problem, Last, startTrust);
    }

    /// <summary>
    /// Gives the equations for a step that also adds any of some terms, which have no weight yet. Many threads may call it.
    /// </summary>
    public Func<Term[], StepEquations> Lineariser(Term[] candidates)
    {
        Hypothesis hypothesis = Last;
        TermPoints? points = TermPoints.Of(Trace, hypothesis, candidates);
        TermPoints? farPoints = Horizon is null ? null : TermPoints.Of(Horizon.Trace, hypothesis, candidates);

        // Parameters can rescale a hidden variable.
        // With the gain held, that would look like a way to change the noise, and they would drift.
        bool freesGain = hypothesis.Parameters.Length > 0 && Problem.HidesVariables;
        return added =>
        {
            Term[] terms = [.. hypothesis.Terms, .. added];
            var sweep = new SensitivitySweep(Trace, terms, points, freesGain) { Weight = 1 / Redundancy };
            var equations = new StepEquations(sweep, sweep.Run(), Problem, hypothesis);
            if (Horizon is not null)
                equations.Add(Horizon.Linearise(new(Horizon.Trace, terms, farPoints, freesGain) { Weight = 1 / Redundancy }));
            if (freesGain)
                equations.EliminateGains(Problem.Variables);

            return equations;
        };
    }

    /// <inheritdoc cref="BackwardSweep.WeighVariances"/>
    public VarianceEvidence[] WeighVariances() =>
        Array.ConvertAll(_backward.WeighVariances(Last), each => new VarianceEvidence(each.Seen / Redundancy, each.Expected / Redundancy));

    /// <summary>
    /// The degrees of freedom that the model noise of the last pass takes from the readings: about none if the model is right.
    /// </summary>
    public double NoiseFreedom() => _backward.WeighVariances(Last).Take(Problem.Variables).Sum(each => each.Expected);

    /// <summary>Whether the model of the last pass is as good as right.</summary>
    public bool LeavesNothing() => NoiseFreedom() < RightModelShare * Trace.Made.Length;

    /// <inheritdoc cref="BackwardSweep.Smooth"/>
    public (Series Means, Series Spreads) Smooth() => _backward.Smooth();

    private bool IsGuess(Hypothesis hypothesis) => hypothesis.Parameters.SequenceEqual(Problem.Family.Guesses);
}
