namespace MlDaFast.Files.Tests;

/// <summary>Hybrids of a two-variable problem that are put together without training's search.</summary>
internal static class Reservoirs
{
    public static Moments Wide(int columns) => new(new double[columns], Filled(columns, 1), Filled(columns, -10), Filled(columns, 10));

    public static HybridLayout Layout(Model model, int size = 20)
    {
        var reservoir = new ReservoirSettings { Size = size, Degree = 3, SpectralRadius = 0.3, InputScale = 0.5, Patch = 0 };
        return HybridLayout.Draw(model, new() { Reservoir = reservoir }, Wide(model.Dimension), model.InputCount > 0 ? Wide(1) : null);
    }

    public static PolynomialModel Polynomial(Model model)
    {
        PolynomialBasis basis = PolynomialBasis.Create(model, 2, Wide(model.Dimension), model.InputCount > 0 ? Wide(1) : null);
        return new(basis, Weights(basis.WeightCount));
    }

    /// <summary>A reservoir on a polynomial, both with small arbitrary weights.</summary>
    public static HybridModel Hybrid(Model model)
    {
        HybridLayout layout = Layout(Polynomial(model));
        return new(layout, Weights(layout.ReadoutLength), Wide(model.Dimension));
    }

    /// <summary>Its filter cycles with the hybrid from the first row.</summary>
    public static Forecaster Untrained(Problem problem)
    {
        HybridModel hybrid = Hybrid(problem.Model);
        return new(new EnsembleFilter(LiveCase.Untrained(problem, 0.01, 0.02).Filter.Setup with { Model = hybrid, Sync = 0 }), hybrid);
    }

    /// <summary>Arbitrary shifts of the first three leads.</summary>
    public static CarryOver CarryOver(Forecaster forecaster)
    {
        var errors = new RecentErrors(forecaster.Filter, [0]);
        return new([0], [.. Enumerable.Range(0, 3).SelectMany(_ => Weights(errors.FeatureCount).Append(1))], errors.History);
    }

    private static double[] Weights(int count) => [.. Enumerable.Range(0, count).Select(index => 2e-3 * Math.Sin(index * index + 1))];

    private static double[] Filled(int count, double value) => [.. Enumerable.Repeat(value, count)];
}
