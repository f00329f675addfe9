using System.Numerics.Tensors;

namespace MlDaFast;

/// <summary>
/// Keeps the readings that are present, and multiplies them by R^(−1/2) so that their noise is independent and of unit size.
/// </summary>
internal sealed class Whitener(Measurement measurement)
{
    private readonly Noise _noise = measurement.Noise;
    private readonly int[] _present = new int[measurement.Count];
    private readonly double[] _factor = new double[measurement.Noise.FullCovariance?.Length ?? 0];
    private readonly double[] _workspace =
        new double[measurement.Noise.FullCovariance is null ? 0 : Backend.Simd.Solver.WorkspaceLength(measurement.Count, 1)];

    /// <summary>The indices of the values that the last <see cref="Select"/> found finite.</summary>
    public ReadOnlySpan<int> Present => _present.AsSpan(0, Count);

    public int Count { get; private set; }

    public void Select(ReadOnlySpan<double> reading)
    {
        int count = 0;
        bool changed = false;
        for (int i = 0; i < reading.Length; i++)
        {
            if (!double.IsFinite(reading[i]))
                continue;
            changed |= _present[count] != i;
            _present[count++] = i;
        }

        changed |= count != Count;
        Count = count;
        if (changed && count > 0 && _factor.Length > 0)
            Factorise();
    }

    /// <summary>Whitens in place one row of <paramref name="width"/> values for each present reading.</summary>
    public void Whiten(Span<double> rows, int width)
    {
        for (int i = 0; i < Count; i++)
        {
            Span<double> row = rows.Slice(i * width, width);
            for (int j = 0; j < i && _factor.Length > 0; j++)
                TensorPrimitives.MultiplyAdd(rows.Slice(j * width, width), -_factor[i * Count + j], row, row);
            double reciprocal = 1 / (_factor.Length > 0 ? _factor[i * Count + i] : _noise.Deviation(_present[i]));
            if (width == 1)
                row[0] *= reciprocal;
            else
                TensorPrimitives.Multiply(row, reciprocal, row);
        }
    }

    // The factor of a submatrix is not a submatrix of the factor, so each new pattern of gaps needs its own.
    private void Factorise()
    {
        for (int i = 0; i < Count; i++)
        {
            for (int j = 0; j <= i; j++)
                _factor[i * Count + j] = _noise.Covariance(_present[i], _present[j]);
        }

        if (!Backend.Simd.Solver.TryFactor(_factor.AsSpan(0, Count * Count), Count, _workspace))
            throw new NumericalException("The noise covariance is too close to singular. Lower its largest correlations.");
    }
}
