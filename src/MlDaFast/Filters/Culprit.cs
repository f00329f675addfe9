namespace MlDaFast;

/// <summary>Names the variable and the equation with which a run failed.</summary>
internal static class Culprit
{
    private const int Halvings = 40;
    private const int MostSearchedVariables = 1000;

    /// <summary>A sentence with a space before it; empty if nothing is known.</summary>
    /// <param name="model">The model.</param>
    /// <param name="state">The last sound state; empty if it is not known.</param>
    /// <param name="interval">The step from it, in its first member.</param>
    /// <param name="undefined">A variable that was not finite after that step, or −1.</param>
    public static string Describe(Model model, ReadOnlySpan<double> state, StepInterval interval, int undefined)
    {
        bool canSearch = model.Integrator is not null && model.Dimension <= MostSearchedVariables && !model.Domain.IsSplit;
        int variable = canSearch && !state.IsEmpty && FirstToFail(model, state, interval) is >= 0 and int first ? first : undefined;
        if (variable < 0)
            return "";

        string equation = model.EquationOf(variable) is { } text ? $", whose equation is '{Wording.Shorten(text)}'," : "";
        return $" The variable '{Wording.Shorten(model.VariableName(variable))}'{equation} overflowed or became undefined.";
    }

    /// <summary>
    /// A failure soon spreads to every variable, so this looks for the shortest step that fails. −1 if the whole one does not.
    /// </summary>
    private static int FirstToFail(Model model, ReadOnlySpan<double> state, StepInterval interval)
    {
        Stepper stepper = model.CreateStepper(1);
        var member = new Ensemble(model.Dimension, 1);
        var part = new StepInterval(model, 1);
        interval.ShareFirstWith(part);
        double sound = 0;
        double failing = part.Length[0];
        int culprit = -1;
        for (int trial = 0; trial < Halvings && (trial == 0 || culprit >= 0); trial++)
        {
            double length = trial == 0 ? failing : (sound + failing) / 2;
            part.Length[0] = length;
            member.Fill(state);
            stepper.Advance(member, part);
            int undefined = Enumerable.Range(0, model.Dimension).FirstOrDefault(variable => !double.IsFinite(member[variable][0]), -1);
            culprit = undefined >= 0 ? undefined : culprit;
            failing = undefined >= 0 ? length : failing;
            sound = undefined >= 0 ? sound : length;
        }

        return culprit;
    }
}
