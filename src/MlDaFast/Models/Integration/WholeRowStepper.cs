namespace MlDaFast;

/// <summary>
/// A Runge–Kutta kernel that is fused with its rates, and knows only whole rows. Members with other intervals go to the
/// general stepper. Which of the two a member takes depends on its own interval alone, and so does its last bit.
/// </summary>
internal abstract class WholeRowStepper : Stepper
{
    /// <summary>A larger ensemble is likely a field on a regular clock, so the general workspace waits until it is needed.</summary>
    private const int MostValuesPreparedAtOnce = 1024;

    private readonly StepperSetup _setup;
    private Stepper? _general;
    private Ensemble? _spare;

    protected WholeRowStepper(StepperSetup setup)
        : base(setup.Model, setup.Members)
    {
        _setup = setup;
        if ((long)Model.Dimension * Members > MostValuesPreparedAtOnce)
            return;

        _general = setup.Dynamics.CreateRungeKuttaStepper(setup);
        _spare = new Ensemble(Model.Dimension, Members);
    }

    protected sealed override void AdvanceCore(Ensemble states, StepInterval interval)
    {
        if (AreAll(interval.Length, Model.TimeStep))
            StepCore(states, interval.Inputs);
        else if (!AreAll(interval.Length, 0))
            AdvanceUnevenly(states, interval);
    }

    private void AdvanceUnevenly(Ensemble states, StepInterval interval)
    {
        ReadOnlySpan<double> lengths = interval.Length;
        int whole = lengths.Count(Model.TimeStep);
        if (whole > 0)
        {
            states.CopyTo(_spare ??= new Ensemble(Model.Dimension, Members));
            StepCore(_spare, interval.Inputs);
        }

        if (whole + lengths.Count(0.0) < Members)
            (_general ??= _setup.Dynamics.CreateRungeKuttaStepper(_setup)).Advance(states, interval);

        for (int member = 0; whole > 0 && member < Members; member++)
        {
            if (lengths[member] == Model.TimeStep)
                _spare!.CopyMemberTo(member, states);
        }
    }
}
