namespace MlDaFast;

/// <summary>What <see cref="IntegrationCheck"/> found.</summary>
public sealed record IntegrationChoice
{
    internal IntegrationChoice(Integrator? integrator, string? note = null, Accuracy accuracy = Accuracy.Accurate)
    {
        Integrator = integrator;
        Note = note;
        Accuracy = accuracy;
    }

    /// <summary>The model's own integrator if that was given, or else the one chosen. Null if the model can only step.</summary>
    public Integrator? Integrator { get; }

    /// <summary>A warning that it is not accurate, with what would do; null if it is accurate.</summary>
    public string? Note { get; }

    /// <summary>How well the best integrator does, whether or not that is the one to use.</summary>
    internal Accuracy Accuracy { get; }
}

/// <summary>Chooses an integrator from its error along a recording, or checks the one that was given.</summary>
public static class IntegrationCheck
{
    /// <summary>A larger field whose integrator was given is not checked: that would take several copies of its ensemble.</summary>
    private const int MostCheckedVariables = 10_000;

    /// <summary>An error is estimated only roughly, so a user's own choice is questioned only beyond this many tolerances.</summary>
    private const double WarningRatio = 4;

    /// <summary>
    /// Compares each integrator with a finer one on a sample of rows. One Runge–Kutta step a row is kept whenever it is accurate.
    /// </summary>
    /// <param name="model">The model, whose <see cref="Model.Integrator"/> says what is left to choose.</param>
    /// <param name="recording">Gives the times and the known inputs.</param>
    /// <param name="states">The state at each row, where NaN leaves a row out. By default the model runs from its own start.</param>
    /// <param name="tolerances">
    /// The error in one row that is tolerable, for each variable. Where one is absent or NaN, it is a thousandth of
    /// the variable's typical change in a row: the error is then that of a rate which is a thousandth off.
    /// </param>
    /// <exception cref="ArgumentException">The recording, the states or the tolerances do not fit the model.</exception>
    public static IntegrationChoice Run(Model model, Recording recording, Series? states = null, ReadOnlySpan<double> tolerances = default)
    {
        ArgumentNullException.ThrowIfNull(model);
        ArgumentNullException.ThrowIfNull(recording);
        if (!IsNeeded(model))
            return new(model.Integrator);

        if (states is not null && states.Columns != model.OwnDimension)
            Require.Length(states.Columns, model.Dimension, nameof(states));
        if (tolerances.Length != 0 && tolerances.Length != model.OwnDimension)
            Require.Length(tolerances.Length, model.Dimension, nameof(tolerances));

        var path = new StatePath(model, recording, states ?? StatePath.Follow(model, recording, start: default));
        return Choose(model.Integrator!, path.Sample(tolerances));
    }

    /// <summary>Whether there is anything to choose or to check.</summary>
    internal static bool IsNeeded(Model model) => model is { Dynamics: { } dynamics, Integrator: { } integrator }
        && (!integrator.IsGiven || model.Dimension <= MostCheckedVariables)
        && !(integrator.IsGiven && model.TimeStep / integrator.Substeps <= dynamics.UsualStep * (1 + 1e-9));

    /// <summary>Keeps the model's own integrator if it is accurate on the samples, or if there are none.</summary>
    internal static IntegrationChoice Choose(Integrator own, StepSamples? samples)
    {
        var present = new Integrator(own.Kind, own.Substeps);
        if (samples is null || samples.ErrorOf(present).Ratio <= (own.IsGiven ? WarningRatio : 1))
            return new(present);

        (Integrator found, Accuracy accuracy) = IntegratorSearch.Run(samples, own.IsKindGiven && !own.IsGiven ? own.Kind : null);
        if (!own.IsGiven)
            return new(found, accuracy == Accuracy.Accurate ? null : Shortfall(samples, found, accuracy), accuracy);

        string? note = accuracy == Accuracy.Failed ? Shortfall(samples, present, accuracy) : TooCoarse(samples, present, found);
        return new(present, note, accuracy);
    }

    /// <summary>The note on a given integrator, or null if the better one is hardly better.</summary>
    private static string? TooCoarse(StepSamples samples, Integrator given, Integrator better)
    {
        if (better.Kind == given.Kind && better.Substeps <= given.Substeps)
            return null;

        string remedy = better.Kind == given.Kind ? "" : $"integrator = \"{better.KindName}\" and ";
        return $"The integration is too coarse: {ErrorText(samples, given)}. Use {remedy}substeps = {better.Substeps}.";
    }

    private static string Shortfall(StepSamples samples, Integrator used, Accuracy accuracy) => accuracy == Accuracy.Rough
        ? $"The equations switch abruptly, so more substeps gain little: {ErrorText(samples, used)}. "
            + "A smooth switch, such as tanh(v / width) for sign(v), is integrated more accurately."
        : $"No number of substeps that was tried is accurate: {ErrorText(samples, used)}. "
            + "Check the equations for a division by nearly zero, or for growth without limit.";

    private static string ErrorText(StepSamples samples, Integrator integrator)
    {
        (double ratio, int variable) = samples.ErrorOf(integrator);
        string name = samples.Model.VariableName(variable);
        double times = Math.Round(ratio, ratio < 10 ? 1 : 0);
        return ratio < 1e6
            ? FormattableString.Invariant($"by {integrator}, the error of {name} in a row is {times} times what is tolerable")
            : $"by {integrator}, {name} blows up";
    }
}
