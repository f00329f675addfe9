namespace MlDaFast;

/// <summary>The workspace that gives hypotheses their cost on one problem, and its slopes. One thread may use it at a time.</summary>
internal sealed class Likelihood
{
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

    private Hypothesis Last => _last ?? throw new InvalidOperationException("No hypothesis has been evaluated.");

    /// <summary>Minus the logarithm of the likelihood; infinite if the hypothesis cannot be followed. The other members describe this pass.</summary>
    public double Evaluate(Hypothesis hypothesis)
    {
        _last = hypothesis;
        try
        {
            double cost = _pass.Run(hypothesis) + (Horizon?.Evaluate(hypothesis) ?? 0);
            return double.IsFinite(cost) ? cost : double.PositiveInfinity;
        }
        catch (Exception exception) when (exception is ArgumentException or NumericalException && !hypothesis.Parameters.SequenceEqual(Problem.Family.Guesses))
        {
            // A step may leave the values that a family accepts. The guess itself must be among them.
            return double.PositiveInfinity;
        }
    }

    public TermPoints Points(IEnumerable<Term> terms) => new(Trace, Problem.Family.CreateModel(Last.Parameters), terms);

    /// <summary>The equations for a step from the last hypothesis.</summary>
    /// <param name="parts">The parts of the rows whose gradients are also kept apart.</param>
    /// <param name="freesGain">Whether the unknowns go on with a factor on each variable's gain.</param>
    /// <param name="startTrust">As for <see cref="StepEquations"/>.</param>
    public StepEquations Linearise(int parts = 1, bool freesGain = false, double? startTrust = 1)
    {
        var sweep = new SensitivitySweep(Trace, Last.Terms, Last.Terms.Length > 0 ? Points(Last.Terms) : null, freesGain);
        var equations = new StepEquations(sweep, sweep.Run(parts), Problem, Last, startTrust);
        if (Horizon is not null)
            equations.Add(Horizon.Linearise());

        return equations;
    }

    /// <inheritdoc cref="BackwardSweep.WeighVariances"/>
    public VarianceEvidence[] WeighVariances() => _backward.WeighVariances(Last);

    /// <inheritdoc cref="BackwardSweep.Smooth"/>
    public (Series Means, Series Spreads) Smooth() => _backward.Smooth();
}
