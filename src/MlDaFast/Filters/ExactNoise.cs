using System.Runtime.CompilerServices;
using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>
/// Adds independent noise to an ensemble with more members than variables, with no sampling error: the mean stays, and the covariance
/// becomes exactly P + Q. The anomalies are factorised as L·U, with orthonormal rows in U, and L is replaced by the factor of L·Lᵀ + Q.
/// No covariance is ever formed, so variables of any scale, and combinations that are known very precisely, keep their accuracy.
/// </summary>
/// <remarks>
/// Stretching alone would keep any skew or outlier among the members for ever, where real noise wears it away. So if there is a member
/// to spare, one variable's noise in each call takes a fresh direction, at right angles to U. The moments are just as exact.
/// </remarks>
internal sealed unsafe class ExactNoise(int variables, int members)
{
    /// <summary>A row that loses all but this share of its square to one pass has lost digits too, and gets another.</summary>
    private const double Cancelled = 1e-2;
    private const int MostPasses = 3;

    private readonly int _stride = AlignedBuffer.Pad(members);
    private readonly int _width = AlignedBuffer.Pad(variables);
    private readonly AlignedBuffer _basis = new((variables + 2L) * AlignedBuffer.Pad(members));
    private readonly AlignedBuffer _factor = new((long)variables * AlignedBuffer.Pad(variables));
    private readonly AlignedBuffer _widened = new((long)variables * AlignedBuffer.Pad(variables));
    private readonly AlignedBuffer _noise = new((long)variables * AlignedBuffer.Pad(variables));
    private readonly double[] _means = new double[variables];
    private readonly double[] _projections = new double[variables];
    private readonly double[] _changes = new double[variables];

    /// <param name="ensemble">The members, after which a smoother may stack earlier states.</param>
    /// <param name="deviations">The noise's standard deviation for each variable.</param>
    /// <param name="random">Picks the fresh directions.</param>
    public void Add(Ensemble ensemble, ReadOnlySpan<double> deviations, SeededRandom random)
    {
        if (Lanes512.IsSupported)
            Add<Lanes512>(ensemble, deviations, random);
        else
            Add<PortableLanes>(ensemble, deviations, random);
    }

    /// <summary>One of the variables that have noise; −1 if none has.</summary>
    private static int PickNoisy(ReadOnlySpan<double> deviations, ref SeededRandom random)
    {
        int skipped = random.NextIndex(deviations.Length - deviations.Count(0.0));
        for (int variable = 0; variable < deviations.Length; variable++)
        {
            if (deviations[variable] != 0 && skipped-- == 0)
                return variable;
        }

        return -1;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Dot<T>(double* left, double* right, int length)
        where T : unmanaged, ILanes<T>
    {
        T sum = default;
        for (int at = 0; at < length; at += T.Count)
            sum = T.MultiplyAdd(T.Load(left + at), T.Load(right + at), sum);

        return sum.Sum();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Add<T>(Ensemble ensemble, ReadOnlySpan<double> deviations, SeededRandom random)
        where T : unmanaged, ILanes<T>
    {
        double root = Math.Sqrt(members - 1);
        fixed (double* rows = ensemble, basis = _basis, factor = _factor, widened = _widened, means = _means)
        {
            Rows.Centre(rows, variables, members, 1 / root, means, basis);
            for (int row = 0; row < variables; row++)
                Orthonormalise<T>(basis, row, factor + row * _width, ref random);

            _factor.Span.CopyTo(_widened.Span);
            int refreshed = members > variables + 1 ? PickNoisy(deviations, ref random) : -1;
            Widen<T>(widened, deviations, refreshed);
            MatrixProduct.Multiply(new(widened, _width), basis, rows, variables, variables, _stride);
            Rows.ScaleAndShift(rows, variables, _stride, root, means, rows);
            for (int row = variables; row < ensemble.Variables; row++)
                KeepCovariance<T>(rows + (nint)row * _stride, basis, factor, widened);

            if (refreshed >= 0)
                AddFresh<T>(rows, ensemble.Variables, refreshed, root * deviations[refreshed], basis, ref random);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddFresh<T>(double* rows, int count, int variable, double size, double* basis, ref SeededRandom random)
        where T : unmanaged, ILanes<T>
    {
        double* fresh = basis + variables * _stride;
        double* anomalies = fresh + _stride;
        Normalise<T>(basis, variables, norm: 0, ref random);
        Rows.AddScaled(fresh, T.Of(size), rows + variable * _stride, _stride);
        for (int row = variables; row < count; row++)
        {
            double mean;
            double* past = rows + (nint)row * _stride;
            Rows.Centre(past, 1, members, 1, &mean, anomalies);
            Rows.AddScaled(fresh, T.Of(-Dot<T>(fresh, anomalies, _stride)), past, _stride);
        }
    }

    /// <summary>Gram–Schmidt on one row, which writes its row of L.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Orthonormalise<T>(double* basis, int row, double* factor, ref SeededRandom random)
        where T : unmanaged, ILanes<T>
    {
        for (int earlier = 0; earlier < row; earlier++)
            factor[earlier] = 0;

        factor[row] = Separate<T>(basis, row, factor);
        Normalise<T>(basis, row, factor[row], ref random);
    }

    /// <summary>Gives a separated row unit length. One that has no length gives way to a random one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Normalise<T>(double* basis, int row, double norm, ref SeededRandom random)
        where T : unmanaged, ILanes<T>
    {
        double* vector = basis + row * _stride;
        while (norm == 0)
        {
            for (int member = 0; member < members; member++)
                vector[member] = random.NextNormal();

            norm = Separate<T>(basis, row, null);
        }

        T scale = T.Of(1 / norm);
        for (int at = 0; at < _stride; at += T.Count)
            (T.Load(vector + at) * scale).Store(vector + at);
    }

    /// <summary>Takes the mean and the earlier rows out of a row. Returns the length left, or 0 if that is only rounding.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Separate<T>(double* basis, int row, double* factor)
        where T : unmanaged, ILanes<T>
    {
        double* vector = basis + row * _stride;
        double[] projections = _projections;
        double square = Dot<T>(vector, vector, _stride);
        for (int pass = 0; pass < MostPasses && square != 0; pass++)
        {
            double mean;
            Rows.Centre(vector, 1, members, 1, &mean, vector);
            for (int earlier = 0; earlier < row; earlier++)
                projections[earlier] = Dot<T>(basis + earlier * _stride, vector, _stride);

            for (int earlier = 0; earlier < row; earlier++)
            {
                Rows.AddScaled(basis + earlier * _stride, T.Of(-projections[earlier]), vector, _stride);
                if (factor != null)
                    factor[earlier] += projections[earlier];
            }

            double before = square;
            square = Dot<T>(vector, vector, _stride);
            if (!(square < Cancelled * before))
                return Math.Sqrt(square);
        }

        return 0;
    }

    /// <summary>Reflects the columns of [L, √Q] until the second part is empty, which leaves the wider factor in the first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Widen<T>(double* factor, ReadOnlySpan<double> deviations, int leftOut)
        where T : unmanaged, ILanes<T>
    {
        _noise.Span.Clear();
        fixed (double* noise = _noise)
        {
            for (int row = 0; row < variables; row++)
            {
                int length = AlignedBuffer.Pad(row + 1);
                double* own = noise + row * _width;
                own[row] = row == leftOut ? 0 : deviations[row];
                double square = Dot<T>(own, own, length);
                if (square == 0)
                    continue;

                double diagonal = factor[row * _width + row];
                double norm = Math.Sqrt(diagonal * diagonal + square);
                double head = -square / (diagonal + norm);
                double weight = -2 / (head * head + square);
                factor[row * _width + row] = norm;
                for (int later = row + 1; later < variables; later++)
                {
                    double* other = noise + later * _width;
                    double share = weight * (head * factor[later * _width + row] + Dot<T>(own, other, length));
                    factor[later * _width + row] += share * head;
                    Rows.AddScaled(own, T.Of(share), other, length);
                }
            }
        }
    }

    /// <summary>New noise says nothing of an earlier state, so that state's covariance with the present one is put back.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void KeepCovariance<T>(double* past, double* basis, double* factor, double* widened)
        where T : unmanaged, ILanes<T>
    {
        double* anomalies = basis + (variables + 1) * _stride;
        double mean;
        Rows.Centre(past, 1, members, 1, &mean, anomalies);
        for (int row = 0; row < variables; row++)
        {
            _projections[row] = Dot<T>(basis + row * _stride, anomalies, _stride);
            _changes[row] = 0;
            double excess = 0;
            for (int column = 0; column <= row; column++)
            {
                int at = row * _width + column;
                excess += (widened[at] - factor[at]) * _projections[column] + widened[at] * _changes[column];
            }

            double diagonal = widened[row * _width + row];
            _changes[row] = diagonal > 0 ? -excess / diagonal : 0;
            Rows.AddScaled(basis + row * _stride, T.Of(_changes[row]), past, _stride);
        }
    }
}
