using System.Numerics.Tensors;

namespace MlDaFast;

/// <summary>A small symmetric matrix.</summary>
internal sealed class Symmetric(int size)
{
    /// <summary>Below this size, packing a matrix for the vector kernels costs more than they save.</summary>
    private const int LeastPackedSize = 16;

    [ThreadStatic]
    private static double[]? s_workspace;

    private readonly double[] _entries = new double[size * size];

    public int Size => size;

    public double this[int row, int column]
    {
        get => _entries[row * size + column];
        set => _entries[row * size + column] = _entries[column * size + row] = value;
    }

    /// <summary>The rows and columns from <paramref name="first"/> on of a lower triangle in rows of <paramref name="width"/>.</summary>
    public static Symmetric From(double[] triangle, int width, int first, int count)
    {
        var matrix = new Symmetric(count);
        for (int row = 0; row < count; row++)
        {
            for (int column = 0; column <= row; column++)
                matrix[row, column] = triangle[(first + row) * width + first + column];
        }

        return matrix;
    }

    public Symmetric Select(int[] indices)
    {
        var matrix = new Symmetric(indices.Length);
        for (int row = 0; row < indices.Length; row++)
        {
            for (int column = 0; column <= row; column++)
                matrix[row, column] = this[indices[row], indices[column]];
        }

        return matrix;
    }

    public Symmetric Plus(double factor, Symmetric other)
    {
        var sum = new Symmetric(size);
        TensorPrimitives.MultiplyAdd(other._entries, factor, _entries, sum._entries);
        return sum;
    }

    public Symmetric PlusDiagonal(Func<int, double> addend)
    {
        var sum = new Symmetric(size);
        _entries.CopyTo(sum._entries, 0);
        for (int index = 0; index < size; index++)
            sum[index, index] += addend(index);

        return sum;
    }

    /// <summary>This matrix and vector × vectorᵀ.</summary>
    public Symmetric PlusSquareOf(double[] vector)
    {
        var sum = new Symmetric(size);
        for (int row = 0; row < size; row++)
            TensorPrimitives.MultiplyAdd(vector, vector[row], _entries.AsSpan(row * size, size), sum._entries.AsSpan(row * size, size));

        return sum;
    }

    public double[] Times(double[] vector) => [.. Enumerable.Range(0, size).Select(row => Dot(_entries.AsSpan(row * size, size), vector))];

    public double[] ToArray() => [.. _entries];

    /// <summary>
    /// Factorises it, scaled to a unit diagonal so that units do not matter. Where it is singular to rounding,
    /// the least ridge that mends that is added.
    /// </summary>
    public Factored Factorise()
    {
        double[] scales = [.. Enumerable.Range(0, size).Select(index => this[index, index] > 0 ? 1 / Math.Sqrt(this[index, index]) : 0)];
        var factor = new double[size * size];
        for (double ridge = 1e-14; size > 0; ridge *= 100)
        {
            for (int row = 0; row < size; row++)
            {
                for (int column = 0; column < row; column++)
                {
                    factor[row * size + column] = factor[column * size + row] = ridge < 1
                        ? scales[row] * this[row, column] * scales[column]
                        : 0;
                }

                factor[row * size + row] = 1 + ridge;
            }

            if (SolverFor(size).TryFactor(factor, size, WorkspaceFor(size)))
                break;
        }

        return new(factor, scales);
    }

    public static double Dot(ReadOnlySpan<double> first, ReadOnlySpan<double> second) =>
        first.IsEmpty ? 0 : TensorPrimitives.Dot(first, second);

    private static DenseSolver SolverFor(int size) => (size < LeastPackedSize ? Backend.Reference : Backend.Simd).Solver;

    private static double[] WorkspaceFor(int size)
    {
        int length = SolverFor(size).WorkspaceLength(size, threads: 1);
        return s_workspace = s_workspace?.Length >= length ? s_workspace : new double[length];
    }

    /// <summary>A <see cref="Symmetric"/> ready to solve with. A row whose diagonal is zero is left out, and solves to zero.</summary>
    internal sealed class Factored(double[] factor, double[] scales)
    {
        public double LogDeterminant =>
            scales.Select((scale, index) => scale > 0 ? 2 * Math.Log(factor[index * (scales.Length + 1)] / scale) : 0).Sum();

        public double[] Solve(double[] vector) => Solve([vector])[0];

        /// <summary>Many right-hand sides at once, which fill the solver's lanes.</summary>
        public double[][] Solve(double[][] vectors)
        {
            int size = scales.Length;
            if (size == 0)
                return vectors;

            var rows = new double[vectors.Length * size];
            foreach ((int index, double[] vector) in vectors.Index())
                TensorPrimitives.Multiply(vector, scales, rows.AsSpan(index * size));

            SolverFor(size).Solve(factor, size, rows, WorkspaceFor(size));
            double[][] solutions = [.. rows.Chunk(size)];
            foreach (double[] solution in solutions)
                TensorPrimitives.Multiply(solution, scales, solution);

            return solutions;
        }

        public Symmetric Invert()
        {
            int size = scales.Length;
            double[][] units = [.. Enumerable.Range(0, size).Select(_ => new double[size])];
            for (int row = 0; row < size; row++)
                units[row][row] = 1;

            double[][] columns = Solve(units);
            var inverse = new Symmetric(size);
            for (int row = 0; row < size; row++)
            {
                for (int column = 0; column <= row; column++)
                    inverse[row, column] = columns[row][column];
            }

            return inverse;
        }
    }
}
