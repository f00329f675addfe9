namespace MlDaFast;

/// <summary>Carries a random state onto a built-in model's attractor.</summary>
internal static class SpinUp
{
    /// <summary>The steps that cover <paramref name="time"/>: as short as the model's own, within bounds on both length and cost.</summary>
    public static int Steps(double time, double modelStep, double longestStep) =>
        (int)Math.Ceiling(time / Math.Clamp(modelStep, longestStep / 100, longestStep));

    public static void Scatter(Model model, Span<double> state, long seed, double mean, double deviation)
    {
        Require.Length(state.Length, model.Dimension, nameof(state));
        var random = new SeededRandom(seed);
        foreach (ref double value in state)
            value = mean + deviation * random.NextNormal();
    }

    /// <summary>Advances a state by one row of <paramref name="longRow"/>, a model whose row is the whole spin-up.</summary>
    public static void Run(Model longRow, Span<double> state)
    {
        var ensemble = new Ensemble(state.Length, 1);
        ensemble.Fill(state);
        longRow.CreateStepper(1).Step(ensemble);
        ensemble.GetMember(0, state);
        RequireFinite(state);
    }

    public static void RequireFinite(ReadOnlySpan<double> state)
    {
        foreach (double value in state)
        {
            if (!double.IsFinite(value))
            {
                throw new NumericalException(
                    "The model blew up on the way to its first state. Check its parameters, or use more substeps or a shorter time step.");
            }
        }
    }
}
