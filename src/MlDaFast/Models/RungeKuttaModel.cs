namespace MlDaFast;

/// <summary>
/// A system of differential equations, stepped by the classical fourth-order Runge–Kutta method
/// unless <see cref="Model.WithIntegrator"/> gives another.
/// </summary>
/// <typeparam name="TDynamics">The right-hand side.</typeparam>
public class RungeKuttaModel<TDynamics> : Model
    where TDynamics : IDynamics
{
    private readonly FirstState _start;

    /// <summary>Describes the system.</summary>
    /// <param name="dynamics">The right-hand side.</param>
    /// <param name="start">A rough first state, whose length is the model's dimension.</param>
    /// <param name="timeStep">The model time between two rows.</param>
    /// <param name="substeps">The Runge–Kutta steps in one row.</param>
    /// <param name="inputCount">The number of known inputs.</param>
    /// <param name="grid">Where the variables lie, if the state is a field.</param>
    /// <exception cref="ArgumentException">The start is empty or not finite, or a size or the time step is out of range.</exception>
    public RungeKuttaModel(
        TDynamics dynamics, ReadOnlySpan<double> start, double timeStep, int substeps = 1, int inputCount = 0, Grid? grid = null)
        : base(start.Length, timeStep, inputCount, grid, substeps)
    {
        _start = new(start);
        var law = new Timeless<TDynamics>(dynamics ?? throw new ArgumentNullException(nameof(dynamics)));
        Dynamics = new CodeDynamics<Timeless<TDynamics>>(law, Dimension, inputCount, usesTime: false);
    }

    /// <summary>The integrator's steps in one row.</summary>
    public int Substeps => Integrator!.Substeps;

    internal override Dynamics Dynamics { get; }

    /// <inheritdoc/>
    public override void GetStart(Span<double> state, long seed = 0) => _start.CopyTo(state);

    /// <inheritdoc/>
    public override Stepper CreateStepper(int members, Backend? backend = null) => Integrate(members, backend);
}
