namespace MlDaFast;

/// <summary>Advances <paramref name="state"/> by one row, in place. Steppers on several threads may call it at once.</summary>
public delegate void StepFunction(Span<double> state, ReadOnlySpan<double> inputs);

/// <summary>
/// A model from code that already steps one state, such as an existing solver. It is called member by member,
/// and takes only whole rows: see <see cref="TimedStepModel"/> for other intervals.
/// </summary>
public sealed class StepFunctionModel : Model
{
    private readonly StepFunction _step;
    private readonly FirstState _start;

    /// <summary>Wraps <paramref name="step"/>.</summary>
    /// <param name="step">Advances a state by <paramref name="timeStep"/>.</param>
    /// <param name="start">A rough first state, whose length is the model's dimension.</param>
    /// <param name="timeStep">The model time between two rows.</param>
    /// <param name="inputCount">The number of known inputs.</param>
    /// <param name="grid">Where the variables lie, if the state is a field.</param>
    /// <exception cref="ArgumentException">The start is empty or not finite, or a size or the time step is out of range.</exception>
    public StepFunctionModel(StepFunction step, ReadOnlySpan<double> start, double timeStep, int inputCount = 0, Grid? grid = null)
        : base(start.Length, timeStep, inputCount, grid)
    {
        ArgumentNullException.ThrowIfNull(step);
        _step = step;
        _start = new(start);
    }

    /// <inheritdoc/>
    public override void GetStart(Span<double> state, long seed = 0) => _start.CopyTo(state);

    /// <inheritdoc/>
    public override Stepper CreateStepper(int members, Backend? backend = null) => new MemberStepper(this, members, _step);
}
