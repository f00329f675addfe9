namespace MlDaFast;

/// <summary>What a <see cref="Fit"/> moves.</summary>
[Flags]
internal enum Moves
{
    None = 0,

    /// <summary>The parameters, the terms' values and the first states.</summary>
    Values = 1,

    Variances = 2,
    Both = Values | Variances,

    /// <summary>How large the weights of each curve and surface are expected to be.</summary>
    Sizes = 4,

    All = Both | Sizes,
}

/// <summary>
/// A hypothesis on its way to the greatest likelihood: Levenberg–Marquardt for its values, with a step of its variances in the same pass.
/// It can be left and taken up again, so that many can race.
/// </summary>
internal sealed class Fit
{
    private const double LeastDamping = 1e-10;
    private const double DampingAfterFailure = 1e-4;
    private const double DampingGrowth = 20;
    private const double DampingDecay = 6;
    private const double ReachGrowth = 3;
    private const double LeastReach = 0.1;

    /// <summary>
    /// At a kink or an outlier the slopes go on promising what no step gains. A fit stops once it has gone this many rows without a gain.
    /// </summary>
    private const int IdleRows = 100_000;

    private const int LeastIdlePasses = 3;

    private readonly FitProblem _problem;
    private readonly Moves _moves;
    private readonly VarianceSteps _variances;
    private double _damping;

    /// <summary>The share of the next step that is taken. Damping turns a step, but must be heavy before it shortens one.</summary>
    private double _reach = 1;

    private Moves _next = Moves.Both;
    private StepEquations? _equations;

    /// <summary>Evaluates the first hypothesis.</summary>
    public Fit(Likelihood likelihood, Hypothesis first, Moves moves = Moves.All, double damping = LeastDamping)
    {
        _damping = damping;
        _problem = likelihood.Problem;
        _moves = moves;
        _variances = new VarianceSteps(_problem);
        Hypothesis = first;
        DataCost = likelihood.Evaluate(first);
        if (double.IsFinite(DataCost))
            Accept(likelihood, first, DataCost, Moves.None);
    }

    public Hypothesis Hypothesis { get; private set; }

    /// <summary>Minus the logarithm of the likelihood; infinite if the first hypothesis could not be followed.</summary>
    public double DataCost { get; private set; }

    /// <summary>That, with the priors.</summary>
    public double Cost => DataCost + Priors.Cost(_problem, Hypothesis);

    /// <summary>
    /// Minus the logarithm of the evidence, by Laplace's approximation: the cost, and Occam's factor for each value that the
    /// readings had to settle. It compares hypotheses with different terms.
    /// </summary>
    public double Score
    {
        get
        {
            if (_equations is null)
                return Cost;

            (double Mean, double Weight)[] priors = Priors.Of(_problem, Hypothesis);
            double logPosterior = _equations.Curvature.PlusDiagonal(index => priors[index].Weight).Factorise().LogDeterminant;
            return Cost + (logPosterior - priors.Sum(prior => Math.Log(prior.Weight))) / 2;
        }
    }

    /// <summary>The curvature of <see cref="DataCost"/> in the values.</summary>
    public Symmetric Curvature => _equations!.Curvature;

    /// <summary>
    /// Takes up to <paramref name="passes"/> passes, and stops once no step promises to gain <paramref name="tolerance"/>.
    /// </summary>
    /// <returns>This fit.</returns>
    public Fit Improve(Likelihood likelihood, int passes, double tolerance = 0.05)
    {
        int patience = Math.Max(IdleRows / _problem.Recording.Rows, LeastIdlePasses);
        for (int pass = 0, idle = 0; pass < passes && idle < patience && double.IsFinite(DataCost); pass++)
        {
            (Hypothesis stepped, double gain) = _equations is null ? (Hypothesis, 0) : StepValues(_equations, Hypothesis);

            // The variances matter less than the values, and their gain is overstated by taking it to first order.
            Moves open = _moves & ((gain > tolerance ? Moves.Values : 0) | (_variances.Gain > 6 * tolerance ? Moves.Variances : 0));
            if (open == Moves.None)
                break;

            Moves moves = (open & _next) != Moves.None ? open & _next : open;
            Hypothesis trial = moves.HasFlag(Moves.Values) ? stepped : Hypothesis;
            double before = Cost;
            Try(likelihood, moves.HasFlag(Moves.Variances) ? _variances.Apply(trial) : trial, moves, gain);
            idle = before - Cost > tolerance ? 0 : idle + 1;
        }

        return this;
    }

    private void Try(Likelihood likelihood, Hypothesis trial, Moves moves, double promised)
    {
        double dataCost = likelihood.Evaluate(trial);
        double rise = dataCost + Priors.Cost(_problem, trial) - Cost;
        if (rise < 0 || (moves == Moves.Values && IsNearerTheRoot(likelihood, trial, rise, promised)))
        {
            if (moves.HasFlag(Moves.Values))
            {
                _damping = Math.Max(_damping / DampingDecay, LeastDamping);
                _reach = Math.Min(ReachGrowth * _reach, 1);
            }

            _next = Moves.Both;
            Accept(likelihood, trial, dataCost, moves);
            return;
        }

        if (moves == Moves.Values)
            _damping = Math.Max(DampingGrowth * _damping, DampingAfterFailure);
        if (moves == Moves.Values || (moves == Moves.Both && rise > promised + _variances.Gain))
            _reach = Math.Max(_reach / ReachGrowth, LeastReach);
        if (moves == Moves.Variances)
            _variances.Retreat();

        _next = moves == Moves.Values ? Moves.Variances : Moves.Values;
    }

    /// <summary>
    /// The slopes hold the filter's gains still, so they vanish a little way from the least cost. That root is as good an estimate,
    /// and the standard errors are those of it. So a step towards it may raise the cost slightly.
    /// </summary>
    private bool IsNearerTheRoot(Likelihood likelihood, Hypothesis trial, double rise, double promised)
    {
        double slight = 1 + 1e-3 * likelihood.Trace.Made.Length;
        return _damping < DampingAfterFailure
            && rise < Math.Min(promised + 1, slight)
            && StepValues(likelihood.Linearise(), trial).Gain < promised / 3;
    }

    private void Accept(Likelihood likelihood, Hypothesis hypothesis, double dataCost, Moves moved)
    {
        Hypothesis = hypothesis;
        DataCost = dataCost;
        if (_moves.HasFlag(Moves.Variances))
            _variances.Observe(hypothesis, likelihood.WeighVariances(), likelihood.Trace.Made.Length, moved.HasFlag(Moves.Variances));
        if (!_moves.HasFlag(Moves.Values))
            return;

        _equations = likelihood.Linearise();
        if (_moves.HasFlag(Moves.Sizes) && Array.Exists(hypothesis.Terms, term => term.IsFlexible))
            Hypothesis = TermSizes.Learn(_problem, hypothesis, _equations);
    }

    private (Hypothesis Stepped, double Gain) StepValues(StepEquations equations, Hypothesis from)
    {
        double[] values = from.Values;
        (double Mean, double Weight)[] priors = Priors.Of(_problem, from);
        double[] gradient = Priors.AddPull(equations.Gradient, priors, values);
        Symmetric curvature =
            equations.Curvature.PlusDiagonal(index => priors[index].Weight + _damping * equations.Curvature[index, index]);
        double[] step = BoundedStep.Solve(curvature, gradient, values, _problem.Family.Parameters);
        double share = 1 / (1 + Math.Sqrt(_damping));
        double gain = Symmetric.Dot(gradient, step) / 2 + share * equations.StartGain;
        System.Numerics.Tensors.TensorPrimitives.Multiply(step, _reach, step);
        share *= _reach;

        double[] Moved(double[] start, int run) =>
        [
            .. equations.StartStep(run, step, share).Select((change, variable) =>
            {
                double farthest = share * _problem.StartDeviation(run, variable) / 2;
                return _problem.Traits[variable].Clamp(start[variable] + Math.Clamp(change, -farthest, farthest));
            }),
        ];

        Hypothesis stepped = from.WithValues(BoundedStep.Apply(values, step, _problem.Family.Parameters));
        return (stepped with { Starts = [.. from.Starts.Select(Moved)] }, double.IsFinite(gain) ? gain : 0);
    }
}
