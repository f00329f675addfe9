using System.Numerics;

namespace MlDaFast;

/// <summary>A system of differential equations, stepped by the classical fourth-order Runge–Kutta method.</summary>
/// <typeparam name="TDynamics">The right-hand side.</typeparam>
public class RungeKuttaModel<TDynamics> : Model
    where TDynamics : IDynamics
{
    private readonly TDynamics _dynamics;
    private readonly double[] _start;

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
        : base(start.Length, timeStep, inputCount, grid)
    {
        Require.Finite(start);
        _dynamics = dynamics ?? throw new ArgumentNullException(nameof(dynamics));
        (_start, Substeps) = (start.ToArray(), Require.AtLeast(substeps, 1));
    }

    /// <summary>The Runge–Kutta steps in one row.</summary>
    public int Substeps { get; }

    /// <inheritdoc/>
    public override void GetStart(Span<double> state, long seed = 0)
    {
        Require.Length(state.Length, Dimension, nameof(state));
        _start.CopyTo(state);
    }

    /// <inheritdoc/>
    public override Stepper CreateStepper(int members, Backend? backend = null) => backend is { IsReference: true }
        ? ReferenceRungeKutta.CreateStepper(this, members, Substeps, CreateScalarRates())
        : new RungeKuttaStepper<TDynamics>(this, members, _dynamics, Substeps, backend?.Threads ?? 1);

    private RatesFunction CreateScalarRates()
    {
        Vector<double>[] wideState = new Vector<double>[Dimension], wideInputs = new Vector<double>[InputCount],
            wideRates = new Vector<double>[Dimension];
        return (state, inputs, rates) =>
        {
            for (int i = 0; i < state.Length; i++)
                wideState[i] = Vector.Create(state[i]);
            for (int i = 0; i < inputs.Length; i++)
                wideInputs[i] = Vector.Create(inputs[i]);
            _dynamics.Evaluate(wideState, wideInputs, wideRates);
            for (int i = 0; i < rates.Length; i++)
                rates[i] = wideRates[i][0];
        };
    }
}
