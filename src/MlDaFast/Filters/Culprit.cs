namespace MlDaFast;

/// <summary>Names the variable with which a run failed.</summary>
internal static class Culprit
{
    /// <summary>A sentence with a space before it; empty if the variable is −1.</summary>
    public static string Describe(Model model, int variable) =>
        variable < 0 ? "" : $" The variable '{Wording.Shorten(model.VariableName(variable))}' overflowed or became undefined.";
}
