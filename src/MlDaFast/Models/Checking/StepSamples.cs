namespace MlDaFast;

/// <summary>
/// Steps from a model's path, on which integrators are compared with finer ones. Each has a twin a little off the path, as a
/// filter's members are: a stiff system that has settled looks calm to any method, and only the twin shows an unstable one.
/// </summary>
internal sealed class StepSamples
{
    /// <summary>The share of a variable's typical change in a row that is tolerable as its error.</summary>
    public const double RelativeTolerance = 1e-3;

    /// <summary>How many tolerances a twin lies off the path. Its response must then be right to one part in as many.</summary>
    private const double Offset = 30;

    private readonly Ensemble _starts;
    private readonly StepInterval _interval;
    private readonly double[] _tolerances;
    private readonly int _leastFineSubsteps;
    private readonly Dictionary<Integrator, (double Ratio, int Variable)> _errors = [];
    private bool[]? _isHopeless;

    /// <param name="model">The model.</param>
    /// <param name="steps">Each step's first state, and its <see cref="StepInterval.Values"/>.</param>
    /// <param name="tolerances">The tolerable error of each variable that is not an accumulator.</param>
    public StepSamples(Model model, IReadOnlyList<(double[] State, double[] Interval)> steps, double[] tolerances)
    {
        Model = model;
        _tolerances = tolerances;
        _starts = new Ensemble(model.Dimension, 2 * steps.Count);
        _interval = new StepInterval(model, 2 * steps.Count);
        var random = new SeededRandom(0);
        for (int member = 0; member < _starts.Members; member++)
        {
            _starts.SetMember(member, steps[member / 2].State);
            _interval.Values.SetMember(member, steps[member / 2].Interval);
            for (int variable = 0; member % 2 == 1 && variable < tolerances.Length; variable++)
                _starts[variable][member] += Offset * tolerances[variable] * random.NextNormal();
        }

        // Rows may lie far closer than the time step, and the finer integrator must still divide them.
        double typicalLength = _interval.Length.ToArray().Order().ElementAt(steps.Count);
        _leastFineSubsteps = (int)Math.Clamp(Math.Round(3 * model.TimeStep / typicalLength), 3, 10_000);
    }

    public Model Model { get; }

    /// <summary>An integrator with steps under half as long, none of whose inner ends fall where the first one's do.</summary>
    public static Integrator Finer(Integrator integrator) => new(integrator.Kind, 2 * integrator.Substeps + 1);

    /// <summary>The root-mean-square error in tolerances, of the variable where it is greatest. Infinite if a step blows up.</summary>
    public (double Ratio, int Variable) ErrorOf(Integrator integrator)
    {
        if (_errors.TryGetValue(integrator, out (double Ratio, int Variable) worst))
            return worst;

        Ensemble coarse = Advance(integrator);
        Ensemble fine = Advance(new(integrator.Kind, Math.Max(Finer(integrator).Substeps, _leastFineSubsteps)));
        for (int variable = 0; variable < Model.Dimension; variable++)
        {
            double ratio = RatioOf(variable, coarse[variable], fine[variable]);
            if (ratio > worst.Ratio)
                worst = (ratio, variable);
        }

        return _errors[integrator] = worst;
    }

    private double RatioOf(int variable, ReadOnlySpan<double> coarse, ReadOnlySpan<double> fine)
    {
        double tolerance = variable < _tolerances.Length ? _tolerances[variable] : RelativeTolerance * StatePath.RootMeanSquare(fine);
        double squares = 0;
        for (int member = 0; member < coarse.Length; member++)
        {
            double response = member % 2 == 1 ? Math.Abs(fine[member] - fine[member - 1]) : 0;
            double error = coarse[member] - fine[member];
            double ratio = error == 0 ? 0 : error / (tolerance + (double.IsFinite(response) ? response / Offset : 0));
            if (double.IsFinite(ratio))
                squares += ratio * ratio;
            else if (!(_isHopeless ??= FindHopeless())[member])
                return double.PositiveInfinity;
        }

        return Math.Sqrt(squares / coarse.Length);
    }

    /// <summary>The members that leave the equations' domain however they are integrated, and so say nothing about integrators.</summary>
    private bool[] FindHopeless()
    {
        Ensemble explicitly = Advance(new(IntegratorKind.RungeKutta, 256));
        Ensemble stiffly = Model.Dimension <= Integrator.MostStiffVariables ? Advance(new(IntegratorKind.Stiff, 2)) : explicitly;
        bool IsLost(Ensemble states, int member) =>
            Enumerable.Range(0, Model.Dimension).Any(variable => !double.IsFinite(states[variable][member]));
        bool[] isHopeless =
            [.. Enumerable.Range(0, _starts.Members).Select(member => IsLost(explicitly, member) && IsLost(stiffly, member))];
        return isHopeless.Contains(false) ? isHopeless : new bool[isHopeless.Length];
    }

    private Ensemble Advance(Integrator integrator)
    {
        var states = new Ensemble(_starts.Variables, _starts.Members);
        _starts.CopyTo(states);
        integrator.CreateStepper(Model, Model.Dynamics!, states.Members, Backend.Simd).Advance(states, _interval);
        return states;
    }
}
