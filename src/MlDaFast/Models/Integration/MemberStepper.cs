namespace MlDaFast;

/// <summary>Steps one member at a time through a function of a plain state, by whole rows.</summary>
internal sealed class MemberStepper(Model model, int members, StepFunction step) : Stepper(model, members)
{
    private readonly double[] _state = new double[model.Dimension];
    private readonly double[] _inputs = new double[model.InputCount];

    protected override void StepCore(Ensemble states, Ensemble? inputs)
    {
        for (int member = 0; member < Members; member++)
        {
            states.GetMember(member, _state);
            if (_inputs.Length > 0)
                inputs!.GetMember(member, _inputs);

            step(_state, _inputs);
            states.SetMember(member, _state);
        }
    }
}
