namespace MlDaFast;

/// <summary>Says which equation makes a step fail.</summary>
internal static class BlowUp
{
    private const int MostProbes = 200;

    /// <summary>
    /// A sentence that names the first rate that stops being a number on the way from a state, with its text and the values there.
    /// Null if the model is not equations, or if no rate fails.
    /// </summary>
    /// <param name="model">The model.</param>
    /// <param name="state">A finite state from which a step failed.</param>
    /// <param name="inputs">The known inputs of that step.</param>
    /// <param name="time">When it began.</param>
    public static string? Explain(Model model, ReadOnlySpan<double> state, ReadOnlySpan<double> inputs, double time)
    {
        if (model.Dynamics is not { } dynamics)
            return null;

        double[] sources = [.. state, .. inputs, time];
        var rates = new double[model.Dimension];
        PlainRates evaluate = MemberRates.Plain(dynamics.CreateRates(Backend.Reference), sources.Length, rates.Length);
        int substeps = model.Integrator?.Substeps ?? 1;
        double step = model.TimeStep / substeps;

        // Euler's steps go where an integrator's stages do, and run away as they do, though more slowly.
        for (int probe = 0; probe < Math.Min(8L * substeps, MostProbes); probe++)
        {
            model.Traits.Clamp(sources);
            evaluate(sources, rates);
            if (Array.FindIndex(rates, rate => !double.IsFinite(rate)) is >= 0 and int failed)
                return Describe(model, failed, rates[failed], sources);

            for (int variable = 0; variable < rates.Length; variable++)
                sources[variable] += step * rates[variable];

            sources[^1] += probe < substeps ? step : 0;
        }

        return null;
    }

    private static string Describe(Model model, int variable, double rate, double[] sources)
    {
        IEnumerable<OwnTerm> terms = model.Dynamics!.OwnTerms.Where(term => term.Equation == variable);
        int[] used = [.. terms.SelectMany(term => term.Sources).Distinct().Order()];
        string NameOf(int source) => source < model.Dimension ? model.VariableName(source) : model.InputName(source - model.Dimension);
        string ValueOf(int source) => FormattableString.Invariant($"{NameOf(source)} = {sources[source]:G4}");
        string[] values = Array.ConvertAll(used.Length > 0 ? used : [variable], ValueOf);
        string equation = model.EquationOf(variable) is { } text ? $", \"{Wording.Shorten(text)}\"," : "";
        bool isOutside = double.IsNaN(rate) && Array.TrueForAll(sources, value => Math.Abs(value) < 1e100);
        string advice = isOutside && used.Any(source => source < model.Dimension && sources[source] < 0)
            ? " If a variable cannot be negative, give it bounds of [0, inf]."
            : "";
        return $"The equation of {model.VariableName(variable)}{equation} {(isOutside ? "is not a number" : "overflows")} "
            + $"at {Wording.List(values)}.{advice}";
    }
}
