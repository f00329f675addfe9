namespace MlDaFast;

/// <summary>The textbook Runge–Kutta method on the parsed expressions, one member at a time.</summary>
internal sealed class ReferenceEquationStepper(EquationModel model, int members) : Stepper(model, members)
{
    private readonly double[] _slots = new double[model.Scope.Count];
    private readonly double[] _state = new double[model.Dimension];
    private readonly double[] _k1 = new double[model.Dimension], _k2 = new double[model.Dimension];
    private readonly double[] _k3 = new double[model.Dimension], _k4 = new double[model.Dimension];

    protected override void StepCore(Ensemble states, Ensemble? inputs)
    {
        double h = model.TimeStep / model.Substeps;
        model.Parameters.CopyTo(_slots, model.Dimension + model.InputCount);
        for (int member = 0; member < Members; member++)
        {
            states.GetMember(member, _state);
            if (model.InputCount > 0)
                inputs!.GetMember(member, _slots.AsSpan(model.Dimension, model.InputCount));
            for (int substep = 0; substep < model.Substeps; substep++)
            {
                Evaluate(0, null, _k1);
                Evaluate(h / 2, _k1, _k2);
                Evaluate(h / 2, _k2, _k3);
                Evaluate(h, _k3, _k4);
                for (int i = 0; i < _state.Length; i++)
                    _state[i] += h / 6 * (_k1[i] + 2 * _k2[i] + 2 * _k3[i] + _k4[i]);
            }

            states.SetMember(member, _state);
        }
    }

    /// <summary>The rates at state + reach × direction.</summary>
    private void Evaluate(double reach, double[]? direction, double[] rates)
    {
        for (int i = 0; i < _state.Length; i++)
            _slots[i] = _state[i] + reach * (direction?[i] ?? 0);
        for (int let = 0; let < model.Scope.Lets.Count; let++)
            _slots[model.Scope.FirstLet + let] = model.Scope.Lets[let].Evaluate(_slots);
        for (int i = 0; i < rates.Length; i++)
            rates[i] = model.Rates[i].Evaluate(_slots);
    }
}
