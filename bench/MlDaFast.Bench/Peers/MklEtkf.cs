using System.Numerics.Tensors;

namespace MlDaFast.Bench;

/// <summary>The ETKF as it is usually written on LAPACK: one eigendecomposition in ensemble space, and dgemm. Rows are variables.</summary>
internal sealed class MklEtkf(int variables, int members, int readings, double deviation, double inflation)
{
    private readonly double[] _anomalies = new double[variables * members];
    private readonly double[] _means = new double[variables];
    private readonly double[] _whitened = new double[readings * members];
    private readonly double[] _projected = new double[members];
    private readonly double[] _shift = new double[members];
    private readonly double[] _vectors = new double[members * members];
    private readonly double[] _scaled = new double[members * members];
    private readonly double[] _weights = new double[members * members];
    private readonly double[] _eigenvalues = new double[members];
    private readonly double[] _workspace = new double[4 * members * members + 128 * members];
    private readonly long[] _integers = new long[8 * members];

    public void Update(ReadOnlySpan<double> background, ReadOnlySpan<double> predicted, ReadOnlySpan<double> reading, Span<double> analysis)
    {
        Array.Clear(_projected);
        for (int i = 0; i < readings; i++)
        {
            Span<double> row = Row(_whitened, i);
            double innovation = reading[i] - Centre(predicted.Slice(i * members, members), row);
            TensorPrimitives.Multiply(row, 1 / deviation, row);
            TensorPrimitives.MultiplyAdd(row, innovation / deviation, _projected, _projected);
        }

        FindWeights();
        for (int i = 0; i < variables; i++)
            _means[i] = Centre(background.Slice(i * members, members), Row(_anomalies, i));
        Mkl.Multiply("TN"u8, members, variables, members, _weights, _anomalies, analysis);
        for (int i = 0; i < variables; i++)
            TensorPrimitives.Add(Row(analysis, i), _means[i], Row(analysis, i));
    }

    private static double Centre(ReadOnlySpan<double> values, Span<double> anomalies)
    {
        double mean = TensorPrimitives.Sum(values) / values.Length;
        TensorPrimitives.Subtract(values, mean, anomalies);
        return mean;
    }

    private void FindWeights()
    {
        Mkl.Multiply("NT"u8, members, members, readings, _whitened, _whitened, _vectors);
        Mkl.Eigen(_vectors, _eigenvalues, _workspace, _integers);
        Array.Clear(_shift);
        for (int i = 0; i < members; i++)
        {
            double eigenvalue = _eigenvalues[i] + (members - 1) / inflation;
            ReadOnlySpan<double> vector = Row(_vectors, i);
            TensorPrimitives.Multiply(vector, Math.Sqrt((members - 1) / eigenvalue), Row(_scaled, i));
            TensorPrimitives.MultiplyAdd(vector, TensorPrimitives.Dot(vector, _projected) / eigenvalue, _shift, _shift);
        }

        Mkl.Multiply("NT"u8, members, members, members, _scaled, _vectors, _weights);
        for (int i = 0; i < members; i++)
            TensorPrimitives.Add(Row(_weights, i), _shift, Row(_weights, i));
    }

    private Span<double> Row(Span<double> matrix, int row) => matrix.Slice(row * members, members);
}
