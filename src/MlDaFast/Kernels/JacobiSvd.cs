using System.Numerics;
using System.Numerics.Tensors;

namespace MlDaFast.Kernels;

/// <summary>The one-sided Jacobi singular value decomposition: slow, but accurate however widely the singular values range.</summary>
internal static class JacobiSvd
{
    private const int MostSweeps = 40;

    /// <summary>
    /// Rotates the rows of <paramref name="matrix"/> until they are orthogonal, and writes the rotation: new = rotation × old.
    /// Rows that are only rounding error beside the whole matrix become exactly zero.
    /// </summary>
    public static void OrthogonaliseRows(Span<double> matrix, int rows, int width, Span<double> rotation, int rotationWidth)
    {
        rotation[..(rows * rotationWidth)].Clear();
        for (int i = 0; i < rows; i++)
            rotation[i * rotationWidth + i] = 1;

        double negligible = 1e-29 * TensorPrimitives.SumOfSquares<double>(matrix[..(rows * width)]);
        bool rotated = true;
        for (int sweep = 0; rotated && sweep < MostSweeps; sweep++)
        {
            rotated = false;
            for (int i = 1; i < rows; i++)
            {
                for (int j = 0; j < i; j++)
                {
                    Span<double> first = matrix.Slice(j * width, width);
                    Span<double> second = matrix.Slice(i * width, width);
                    double a = TensorPrimitives.SumOfSquares<double>(first);
                    double b = TensorPrimitives.SumOfSquares<double>(second);
                    double overlap = TensorPrimitives.Dot<double>(first, second);
                    if (Math.Min(a, b) <= negligible || Math.Abs(overlap) <= 1e-15 * Math.Sqrt(a) * Math.Sqrt(b))
                        continue;
                    double ratio = (b - a) / (2 * overlap);
                    double tangent = Math.CopySign(1, ratio) / (Math.Abs(ratio) + Math.Sqrt(1 + ratio * ratio));
                    double cosine = 1 / Math.Sqrt(1 + tangent * tangent);
                    Rotate(first, second, cosine, cosine * tangent);
                    Rotate(rotation.Slice(j * rotationWidth, rows), rotation.Slice(i * rotationWidth, rows), cosine, cosine * tangent);
                    rotated = true;
                }
            }
        }

        for (int i = 0; i < rows; i++)
        {
            if (TensorPrimitives.SumOfSquares<double>(matrix.Slice(i * width, width)) <= negligible)
                matrix.Slice(i * width, width).Clear();
        }
    }

    private static void Rotate(Span<double> first, Span<double> second, double cosine, double sine)
    {
        int k = 0;
        for (; k + Vector<double>.Count <= first.Length; k += Vector<double>.Count)
        {
            Vector<double> a = new(first[k..]);
            Vector<double> b = new(second[k..]);
            (cosine * a - sine * b).CopyTo(first[k..]);
            (sine * a + cosine * b).CopyTo(second[k..]);
        }

        for (; k < first.Length; k++)
            (first[k], second[k]) = (cosine * first[k] - sine * second[k], sine * first[k] + cosine * second[k]);
    }
}
