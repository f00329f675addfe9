namespace MlDaFast;

/// <summary>
/// Follows one state, taking each step a second time more finely. Where the two part, it moves to a better integrator,
/// or notes that the given one is too coarse. Only that allocates.
/// </summary>
internal sealed class CheckedRun
{
    /// <summary>One row may miss the tolerance, which is for typical rows, by this factor.</summary>
    private const double OneRowRatio = 10;

    /// <summary>An error of this many tolerances is as large as the motion itself.</summary>
    private const double GrossRatio = 1 / StepSamples.RelativeTolerance;

    private readonly Model _model;
    private readonly Integrator _asked;
    private readonly Backend _backend;
    private readonly double[] _changes;
    private readonly Ensemble _before;
    private readonly Ensemble _finely;
    private (Stepper Coarse, Stepper Fine) _steppers;
    private double _allowedRatio = OneRowRatio;

    /// <param name="model">The model.</param>
    /// <param name="asked">Says what may be changed.</param>
    /// <param name="integrator">The one to begin with.</param>
    /// <param name="changes">Each variable's typical change in a row, if that is known.</param>
    /// <param name="backend">The kernels.</param>
    public CheckedRun(Model model, Integrator asked, Integrator integrator, double[]? changes, Backend backend)
    {
        _model = model;
        _asked = asked;
        _backend = backend;
        _changes = changes is null ? new double[model.OwnDimension] : [.. changes];
        _before = new Ensemble(model.Dimension, 1);
        _finely = new Ensemble(model.Dimension, 1);
        Integrator = integrator;
        _steppers = CreateSteppers();
    }

    /// <summary>The integrator now in use.</summary>
    public Integrator Integrator { get; private set; }

    /// <summary>The latest warning; null if there was none.</summary>
    public string? Note { get; private set; }

    /// <summary>Advances the state. False if the result is not finite, or its error is as large as its motion.</summary>
    public bool TryAdvance(Ensemble state, StepInterval interval)
    {
        state.CopyTo(_before);
        double ratio = Attempt(state, interval);
        if (!(ratio <= _allowedRatio))
            ratio = Recover(state, interval);

        for (int variable = 0; variable < _changes.Length; variable++)
            _changes[variable] = ChangeOf(variable, _finely);

        return ratio <= GrossRatio;
    }

    private (Stepper Coarse, Stepper Fine) CreateSteppers() => (
        Integrator.CreateStepper(_model, _model.Dynamics!, 1, _backend),
        StepSamples.Finer(Integrator).CreateStepper(_model, _model.Dynamics!, 1, _backend));

    /// <summary>The greatest change in a row so far, if this one ends as given.</summary>
    private double ChangeOf(int variable, Ensemble after) =>
        Math.Max(_changes[variable], Math.Abs(after[variable][0] - _before[variable][0]));

    private double ToleranceOf(int variable, Ensemble after) =>
        StatePath.ToleranceFor(ChangeOf(variable, after), Math.Abs(_before[variable][0]));

    /// <summary>Takes the step both ways, and returns their greatest difference in tolerances; NaN if either is not finite.</summary>
    private double Attempt(Ensemble state, StepInterval interval)
    {
        _before.CopyTo(state);
        _before.CopyTo(_finely);
        _steppers.Coarse.Advance(state, interval);
        _steppers.Fine.Advance(_finely, interval);
        double worst = 0;
        for (int variable = 0; variable < _changes.Length; variable++)
        {
            // An unstable step exaggerates the motion, so the lesser of the two sets the tolerance.
            double tolerance = Math.Min(ToleranceOf(variable, state), ToleranceOf(variable, _finely));
            worst = Math.Max(worst, Math.Abs(state[variable][0] - _finely[variable][0]) / tolerance);
        }

        return worst;
    }

    private double Recover(Ensemble state, StepInterval interval)
    {
        StepSamples samples = SampleOf(interval);
        IntegrationChoice choice = IntegrationCheck.Choose(_asked, samples);
        Integrator found = choice.Integrator!;
        bool isBetter = IntegratorSearch.CostOf(found, _model.Dimension) > IntegratorSearch.CostOf(Integrator, _model.Dimension);
        if (isBetter)
        {
            Integrator = found;
            _steppers = CreateSteppers();
        }

        // What a search could not mend is not searched again, unless it becomes gross.
        double ratio = Attempt(state, interval);
        if (!isBetter || ratio > _allowedRatio)
            _allowedRatio = GrossRatio;

        // Where no integrator gives a number, the integration is not what is wrong.
        if (choice.Accuracy != Accuracy.Failed || double.IsFinite(ratio))
            Note = choice.Note ?? Note;

        // At a jump the error is bounded by the jump, even for a variable that it holds at rest.
        return choice.Accuracy == Accuracy.Rough && double.IsFinite(ratio) ? Math.Min(ratio, GrossRatio) : ratio;
    }

    /// <summary>This step alone. Its motion comes from a method that cannot be unstable, where there is one.</summary>
    private StepSamples SampleOf(StepInterval interval)
    {
        Integrator safe = _model.Dimension <= Integrator.MostStiffVariables
            ? new(IntegratorKind.Stiff, 4)
            : new(IntegratorKind.RungeKutta, 256);
        _before.CopyTo(_finely);
        safe.CreateStepper(_model, _model.Dynamics!, 1, Backend.Simd).Advance(_finely, interval);
        double[] tolerances = [.. Enumerable.Range(0, _changes.Length).Select(variable =>
            ToleranceOf(variable, double.IsFinite(_finely[variable][0]) ? _finely : _before))];

        var state = new double[_model.Dimension];
        var values = new double[interval.Values.Variables];
        _before.GetMember(0, state);
        interval.Values.GetMember(0, values);
        return new(_model, [(state, values)], tolerances);
    }
}
