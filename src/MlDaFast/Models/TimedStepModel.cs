namespace MlDaFast;

/// <summary>
/// Advances <paramref name="state"/> in place, from <paramref name="time"/> by <paramref name="length"/>, which is above zero
/// and at most the model's time step. Steppers on several threads may call it at once.
/// </summary>
public delegate void TimedStepFunction(Span<double> state, ReadOnlySpan<double> inputs, double time, double length);

/// <summary>A <see cref="StepFunctionModel"/> whose code is told when each step begins and how long it is.</summary>
public sealed class TimedStepModel : Model
{
    private readonly TimedStepFunction _step;
    private readonly FirstState _start;

    /// <summary>Wraps <paramref name="step"/>. Inputs that move between rows are given as they are in the middle of each call.</summary>
    /// <param name="step">Advances a state.</param>
    /// <param name="start">A rough first state, whose length is the model's dimension.</param>
    /// <param name="timeStep">The model time between two rows. A longer interval is divided among several calls.</param>
    /// <param name="inputCount">The number of known inputs.</param>
    /// <param name="grid">Where the variables lie, if the state is a field.</param>
    /// <exception cref="ArgumentException">The start is empty or not finite, or a size or the time step is out of range.</exception>
    public TimedStepModel(TimedStepFunction step, ReadOnlySpan<double> start, double timeStep, int inputCount = 0, Grid? grid = null)
        : base(start.Length, timeStep, inputCount, grid)
    {
        ArgumentNullException.ThrowIfNull(step);
        _step = step;
        _start = new(start);
    }

    internal override bool UsesTime => true;

    /// <inheritdoc/>
    public override void GetStart(Span<double> state, long seed = 0) => _start.CopyTo(state);

    /// <inheritdoc/>
    public override Stepper CreateStepper(int members, Backend? backend = null) => new TimedFunctionStepper(this, members, 1, _step);
}
