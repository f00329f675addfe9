namespace MlDaFast;

/// <summary>The classical Runge–Kutta method as a textbook gives it.</summary>
internal sealed class ReferenceRungeKutta(StepperSetup setup) : ReferenceIntegrator(setup)
{
    private readonly double[] _k1 = new double[setup.Model.Dimension];
    private readonly double[] _k2 = new double[setup.Model.Dimension];
    private readonly double[] _k3 = new double[setup.Model.Dimension];
    private readonly double[] _k4 = new double[setup.Model.Dimension];
    private readonly double[] _trial = new double[setup.Model.Dimension];

    protected override void TakeSubstep(Span<double> state, double step)
    {
        Rates(SourcesAt(0, state), _k1);
        Rates(SourcesAt(0.5, Along(state, step / 2, _k1)), _k2);
        Rates(SourcesAt(0.5, Along(state, step / 2, _k2)), _k3);
        Rates(SourcesAt(1, Along(state, step, _k3)), _k4);
        for (int i = 0; i < state.Length; i++)
            state[i] += step / 6 * (_k1[i] + 2 * _k2[i] + 2 * _k3[i] + _k4[i]);
    }

    private double[] Along(ReadOnlySpan<double> state, double time, double[] slope)
    {
        for (int i = 0; i < state.Length; i++)
            _trial[i] = state[i] + time * slope[i];

        return _trial;
    }
}
