namespace MlDaFast.Kernels;

/// <summary>The innermost kernel of a <see cref="SymmetricUpdate{TTile}"/>: a block of sums that stays in registers.</summary>
internal unsafe interface ITile
{
    static abstract int Rows { get; }

    static abstract int Columns { get; }

    /// <summary>The products in each sum.</summary>
    int Depth { get; }

    /// <summary>
    /// Adds the sums from a row and a column on to <paramref name="target"/>, with the columns rounded up to whole vectors.
    /// </summary>
    void Add(int row, int column, int columns, double* target, nint targetStride);
}
