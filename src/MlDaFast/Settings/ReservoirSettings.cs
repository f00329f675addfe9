namespace MlDaFast;

/// <summary>The reservoir's settings: a problem file's <c>[reservoir]</c>. Training chooses whatever is null.</summary>
public sealed record ReservoirSettings
{
    /// <summary>The number of nodes (the paper's Dr); with patches, in each patch.</summary>
    public int? Size { get; init; }

    /// <summary>The mean number of edges into a node (⟨d⟩).</summary>
    public double? Degree { get; init; }

    /// <summary>The largest magnitude among the adjacency matrix's eigenvalues (ω).</summary>
    public double? SpectralRadius { get; init; }

    /// <summary>The bound on the input weights (ζ). Outside the paper's method, inputs are standardised first.</summary>
    public double? InputScale { get; init; }

    /// <summary>The grid points along each side of a patch that has its own reservoir; 0 for one global reservoir.</summary>
    public int? Patch { get; init; }

    /// <summary>The grid points beyond each edge of its patch that a reservoir also sees.</summary>
    public int? Halo { get; init; }

    /// <summary>Whether all patches share one readout, which suits a system that is the same everywhere.</summary>
    public bool? Shared { get; init; }
}
