using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>
/// The ETKF's kernel. With S = √(ρ/(E−1)) R^(−1/2) Yᵇ, the paper's weights are √ρ (I + SᵀS)^(−1/2) plus the mean's
/// (I + SᵀS)⁻¹ Sᵀ d. It works in the smaller of the measurement and ensemble spaces. One thread may use it at a time.
/// </summary>
internal sealed unsafe class EnsembleTransform
{
    /// <summary>Forming SᵀS loses about 1e-16 times its norm, so beyond this the decomposition works on S itself.</summary>
    private const double IllConditioned = 1e7;

    /// <summary>Variables updated at a time, few enough to stay in the first-level cache.</summary>
    private const int Block = 32;

    private readonly int _members;
    private readonly int _stride;
    private readonly SymmetricRoot _root;
    private readonly AlignedBuffer _scaled;
    private readonly AlignedBuffer _transposed;
    private readonly AlignedBuffer _innovations;
    private readonly AlignedBuffer _matrix;
    private readonly AlignedBuffer _inverse;
    private readonly AlignedBuffer _weights;
    private readonly AlignedBuffer _scratch;
    private readonly AlignedBuffer _block;
    private int _readings;
    private double _scale;
    private double _rootInflation;
    private Space _space;

    public EnsembleTransform(int members, int mostReadings)
    {
        _members = members;
        _stride = AlignedBuffer.Pad(members);
        _root = new SymmetricRoot(members);
        long square = (long)members * _stride;
        _scaled = new((long)mostReadings * _stride);
        _transposed = new((long)members * AlignedBuffer.Pad(mostReadings));
        _innovations = new(mostReadings);
        _matrix = new(square);
        _inverse = new(square);
        _weights = new(square);
        _scratch = new(square + 2 * _stride);
        _block = new(Block * (2L * _stride + 1));
    }

    private enum Space
    {
        Readings,
        Members,
        SingularVectors,
    }

    /// <summary>Finds the weights for one analysis.</summary>
    /// <param name="anomalies">R^(−1/2) Yᵇ: a padded row for each reading, with zeros in the spare lanes.</param>
    /// <param name="innovations">R^(−1/2) (y − ȳᵇ).</param>
    /// <param name="readings">The number of readings, at least 1.</param>
    /// <param name="inflation">ρ.</param>
    /// <exception cref="NumericalException">The anomalies are not finite.</exception>
    public void Compute(double* anomalies, double* innovations, int readings, double inflation)
    {
        _readings = readings;
        _scale = Math.Sqrt(inflation / (_members - 1));
        _rootInflation = Math.Sqrt(inflation);
        TensorPrimitives.Multiply(new ReadOnlySpan<double>(anomalies, readings * _stride), _scale, _scaled.Span);
        fixed (double* scaled = _scaled, transposed = _transposed, matrix = _matrix, scaledInnovations = _innovations)
        {
            for (int i = 0; i < readings; i++)
                scaledInnovations[i] = _scale * innovations[i];

            _space = AlignedBuffer.Pad(readings) < _stride || readings == 1 ? Space.Readings : Space.Members;
            int size = _space == Space.Readings ? readings : _members;
            if (readings == 1)
            {
                matrix[0] = Project(scaled, scaled);
            }
            else if (_space == Space.Readings)
            {
                Transpose(scaled, transposed);
                MatrixProduct.Multiply(new(scaled, _stride), transposed, matrix, readings, _members, AlignedBuffer.Pad(readings));
            }
            else
            {
                MatrixProduct.Multiply(new(scaled, 1, _stride), scaled, matrix, _members, readings, _stride);
            }

            double norm = size == 1 ? matrix[0] : SymmetricRoot.Norm(matrix, size);
            if (!double.IsFinite(norm))
                throw new NumericalException("The ensemble's predicted readings are not finite.");
            if (size == 1)
                WeighOneReading(norm);
            else if (norm > IllConditioned && readings < _members)
                WeighByRotatedReadings();
            else if (norm > IllConditioned)
                WeighBySingularVectors();
            else
                WeighByRoot(size, norm);
        }
    }

    /// <summary>Replaces padded rows of background values by their analysis.</summary>
    public void Apply(double* rows, int count)
    {
        if (_space == Space.Readings && _readings == 1)
        {
            if (Lanes512.IsSupported)
                ApplyOneReading<Lanes512>(rows, count);
            else
                ApplyOneReading<PortableLanes>(rows, count);

            return;
        }

        fixed (double* anomalies = _block, transposed = _transposed, weights = _weights)
        {
            double* projections = anomalies + Block * _stride;
            double* means = projections + Block * _stride;
            for (int first = 0; first < count; first += Block, rows += Block * _stride)
            {
                int length = Math.Min(Block, count - first);
                int width = AlignedBuffer.Pad(_readings);
                Rows.Centre(rows, length, _members, 1, means, anomalies);
                Rows.ScaleAndShift(anomalies, length, _stride, _space == Space.Readings ? _rootInflation : 0, means, rows);
                if (_space == Space.Readings)
                {
                    MatrixProduct.Multiply(new(anomalies, _stride), transposed, projections, length, _members, width);
                    MatrixProduct.Multiply(new(projections, width), weights, rows, length, _readings, _stride, accumulate: true);
                }
                else
                {
                    MatrixProduct.Multiply(new(anomalies, _stride), weights, rows, length, _members, _stride, accumulate: true);
                }
            }
        }
    }

    /// <summary>
    /// The Kalman gain of the last <see cref="Compute"/> on other whitened innovations, one in each of <paramref name="width"/>
    /// lanes: writes, for each, the weights of the background anomalies. The scratch holds a row for each member.
    /// </summary>
    public void Gain(double* innovations, int width, double* weights, double* scratch)
    {
        fixed (double* scaled = _scaled, transposed = _transposed, inverse = _inverse)
        {
            if (_space == Space.Readings)
            {
                MatrixProduct.Multiply(new(inverse, AlignedBuffer.Pad(_readings)), innovations, scratch, _readings, _readings, width);
                MatrixProduct.Multiply(new(scaled, 1, _stride), scratch, weights, _members, _readings, width);
            }
            else
            {
                ScalarMatrix projector = _space == Space.Members ? new(scaled, 1, _stride) : new(transposed, AlignedBuffer.Pad(_readings));
                MatrixProduct.Multiply(projector, innovations, scratch, _members, _readings, width);
                MatrixProduct.Multiply(new(inverse, _stride), scratch, weights, _members, _members, width);
            }
        }

        var all = new Span<double>(weights, _members * width);
        TensorPrimitives.Multiply(all, _scale, all);
    }

    /// <summary>Makes <see cref="Apply"/> use the caller's members × members weights.</summary>
    public void UseWeights(ReadOnlySpan<double> weights)
    {
        weights.CopyTo(_weights.Span);
        _space = Space.Members;
    }

    /// <summary>Sums in the order of <see cref="MatrixProduct"/>, so that it gives the same bits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Project(double* anomalies, double* scaled)
    {
        double sum = 0;
        for (int member = 0; member < _members; member++)
            sum = double.MultiplyAddEstimate(anomalies[member], scaled[member], sum);

        return sum;
    }

    /// <summary>One sensor is the commonest case, and its update of rank one would spend most of its time setting up products.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ApplyOneReading<T>(double* rows, int count)
        where T : unmanaged, ILanes<T>
    {
        fixed (double* anomalies = _block, scaled = _scaled, weights = _weights)
        {
            double* means = anomalies + 2 * Block * _stride;
            T inflation = T.Of(_rootInflation);
            for (int first = 0; first < count; first += Block)
            {
                int length = Math.Min(Block, count - first);
                Rows.Centre(rows, length, _members, 1, means, anomalies);
                for (int row = 0; row < length; row++, rows += _stride)
                {
                    double* own = anomalies + row * _stride;
                    T mean = T.Of(means[row]);
                    T projection = T.Of(Project(own, scaled));
                    for (int lane = 0; lane < _stride; lane += T.Count)
                    {
                        T.MultiplyAdd(projection, T.Load(weights + lane), T.MultiplyAdd(inflation, T.Load(own + lane), mean))
                            .Store(rows + lane);
                    }
                }
            }
        }
    }

    private void Transpose(double* scaled, double* transposed)
    {
        int width = AlignedBuffer.Pad(_readings);
        new Span<double>(transposed, _members * width).Clear();
        for (int reading = 0; reading < _readings; reading++)
        {
            for (int member = 0; member < _members; member++)
                transposed[member * width + reading] = scaled[reading * _stride + member];
        }
    }

    private void WeighOneReading(double eigenvalue) => _inverse.Span[0] = WeighAlone(0, eigenvalue, _innovations.Span[0]);

    /// <summary>The closed form for a row of S that is orthogonal to the others. Returns 1 / (1 + eigenvalue).</summary>
    private double WeighAlone(int reading, double eigenvalue, double innovation)
    {
        fixed (double* scaled = _scaled, weights = _weights)
        {
            double inverse = 1 / (1 + eigenvalue);
            double shift = inverse * innovation;
            double shrink = -_rootInflation / (1 + eigenvalue + Math.Sqrt(1 + eigenvalue));
            Rows.ScaleAndShift(scaled + reading * _stride, 1, _stride, shrink, &shift, weights + reading * _stride);
            return inverse;
        }
    }

    /// <summary>Whitened readings may be rotated freely, and once the rows of S are orthogonal each can be weighed alone.</summary>
    private void WeighByRotatedReadings()
    {
        _space = Space.Readings;
        int width = AlignedBuffer.Pad(_readings);
        JacobiSvd.OrthogonaliseRows(_scaled.Span, _readings, _stride, _inverse.Span, width);
        for (int i = 0; i < _readings; i++)
        {
            Span<double> rotation = _inverse.Span.Slice(i * width, _readings);
            double eigenvalue = TensorPrimitives.SumOfSquares<double>(_scaled.Span.Slice(i * _stride, _stride));
            double innovation = TensorPrimitives.Dot<double>(rotation, _innovations.Span[.._readings]);
            TensorPrimitives.Multiply(rotation, WeighAlone(i, eigenvalue, innovation), rotation);
        }

        fixed (double* scaled = _scaled, transposed = _transposed)
            Transpose(scaled, transposed);
    }

    private void WeighByRoot(int size, double norm)
    {
        int width = AlignedBuffer.Pad(size);
        fixed (double* scaled = _scaled, innovations = _innovations, root = _matrix)
        fixed (double* inverse = _inverse, weights = _weights, scratch = _scratch)
        {
            double* shift = scratch + _members * _stride;
            double* projected = shift + _stride;
            _root.InvertRootInPlace(root, size, norm);
            MatrixProduct.Multiply(new(root, width), root, inverse, size, size, width);
            if (_space == Space.Members)
            {
                MatrixProduct.Multiply(new(innovations, 0), scaled, projected, 1, _readings, width);
                MatrixProduct.Multiply(new(projected, 0), inverse, shift, 1, size, width);
                Rows.ScaleAndShift(root, size, _stride, _rootInflation, shift, weights);
                return;
            }

            // With Z = (I + SSᵀ)^(−1/2), the root in ensemble space is I − Sᵀ (I + Z)⁻¹ Z² S.
            MatrixProduct.Multiply(new(innovations, 0), inverse, shift, 1, size, width);
            new Span<double>(inverse, size * width).CopyTo(_scratch.Span);
            Rows.ScalePlusDiagonal(root, size, 1, 1, root);
            SymmetricRoot.Divide(root, scratch, size);
            MatrixProduct.Multiply(new(scratch, width), scaled, weights, size, size, _stride);
            Rows.ScaleAndShift(weights, size, _stride, -_rootInflation, shift, weights);
        }
    }

    private void WeighBySingularVectors()
    {
        _space = Space.SingularVectors;
        int width = AlignedBuffer.Pad(_readings);
        fixed (double* scaled = _scaled, transposed = _transposed, vectors = _matrix)
        fixed (double* inverse = _inverse, weights = _weights, scratch = _scratch)
        {
            Transpose(scaled, transposed);
            JacobiSvd.OrthogonaliseRows(_transposed.Span, _members, width, _matrix.Span, _stride);
            Span<double> shift = _scratch.Span.Slice(_members * _stride, _stride);
            shift.Clear();
            for (int i = 0; i < _members; i++)
            {
                ReadOnlySpan<double> row = _transposed.Span.Slice(i * width, _readings);
                ReadOnlySpan<double> vector = _matrix.Span.Slice(i * _stride, _stride);
                double damping = 1 / (1 + TensorPrimitives.SumOfSquares(row));
                TensorPrimitives.Multiply(vector, Math.Sqrt(damping), _scratch.Span[(i * _stride)..]);
                TensorPrimitives.MultiplyAdd(vector, damping * TensorPrimitives.Dot(row, _innovations.Span[.._readings]), shift, shift);
                for (int member = 0; member < _members; member++)
                    inverse[member * _stride + i] = damping * vector[member];
            }

            MatrixProduct.Multiply(new(vectors, 1, _stride), scratch, weights, _members, _members, _stride);
            Rows.ScaleAndShift(weights, _members, _stride, _rootInflation, scratch + _members * _stride, weights);
        }
    }
}
