namespace MlDaFast;

/// <summary>
/// A model with a low-order polynomial of the standardised state added to its tendency: half before each step and half after,
/// which is second-order accurate. On a uniform grid, all points share one polynomial of their neighbourhood.
/// </summary>
internal sealed class PolynomialModel(PolynomialBasis basis, double[] weights) : CorrectedModel(basis.Model)
{
    public PolynomialBasis Basis => basis;

    /// <summary>For each term, its weight in each output.</summary>
    public double[] Weights => weights;

    /// <summary>On a grid the polynomial is of a point's neighbours, which a formula cannot name.</summary>
    public override IReadOnlyList<LearntTerm> Terms =>
        Grid is null ? [.. base.Terms, .. PolynomialFormulas.Of(basis, weights)] : base.Terms;

    internal override string Kind => "polynomial";

    public override Stepper CreateStepper(int members, Backend? backend = null) =>
        new PolynomialStepper(this, members, backend ?? Backend.Simd);

    internal override void Export(Snapshot snapshot)
    {
        basis.Export(snapshot);
        snapshot.Add("weights", [.. weights]);
    }

    public static PolynomialModel Import(Snapshot snapshot, Model model)
    {
        PolynomialBasis basis = PolynomialBasis.Import(snapshot, model);
        return new(basis, snapshot.Array("weights", basis.WeightCount));
    }
}
