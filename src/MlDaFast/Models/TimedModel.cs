namespace MlDaFast;

/// <summary>A system of differential equations that depends on the time. Its integrator is chosen, unless one is given.</summary>
/// <typeparam name="TDynamics">The right-hand side.</typeparam>
public sealed class TimedModel<TDynamics> : Model
    where TDynamics : ITimedDynamics
{
    private readonly FirstState _start;

    /// <summary>Describes the system.</summary>
    /// <param name="dynamics">The right-hand side.</param>
    /// <param name="start">A rough first state, whose length is the model's dimension.</param>
    /// <param name="timeStep">The model time between two rows.</param>
    /// <param name="inputCount">The number of known inputs.</param>
    /// <param name="grid">Where the variables lie, if the state is a field.</param>
    /// <exception cref="ArgumentException">The start is empty or not finite, or a size or the time step is out of range.</exception>
    public TimedModel(TDynamics dynamics, ReadOnlySpan<double> start, double timeStep, int inputCount = 0, Grid? grid = null)
        : base(start.Length, timeStep, inputCount, grid, Integrator.Automatic)
    {
        _start = new(start);
        TDynamics law = dynamics ?? throw new ArgumentNullException(nameof(dynamics));
        Dynamics = new CodeDynamics<TDynamics>(law, Dimension, inputCount, usesTime: true);
    }

    internal override Dynamics Dynamics { get; }

    internal override bool UsesTime => true;

    /// <inheritdoc/>
    public override void GetStart(Span<double> state, long seed = 0) => _start.CopyTo(state);

    /// <inheritdoc/>
    public override Stepper CreateStepper(int members, Backend? backend = null) => Integrate(members, backend);
}
