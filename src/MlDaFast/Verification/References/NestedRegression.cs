namespace MlDaFast;

/// <summary>Least squares of some targets on the first n regressors, for every n, from one Cholesky factor.</summary>
internal sealed class NestedRegression
{
    private const int BlockRows = 256;

    /// <summary>A regressor is left out if the earlier ones explain all but this share of it, which rounding alone would leave.</summary>
    private const double Dependent = 1e-13;

    private readonly int _regressors;
    private readonly int _size;
    private readonly double[] _gram;
    private readonly double[] _block;
    private readonly double[] _workspace;
    private int _blockRows;

    public NestedRegression(int regressors, int targets)
    {
        _regressors = regressors;
        _size = regressors + targets;
        _gram = new double[_size * _size];
        _block = new double[BlockRows * _size];
        _workspace = new double[Backend.Simd.Solver.WorkspaceLength(_size, threads: 1)];
    }

    /// <summary>Room for the next sample: its regressors, then its targets.</summary>
    public Span<double> NextSample()
    {
        if (_blockRows == BlockRows)
            AddBlock();
        return _block.AsSpan(_blockRows++ * _size, _size);
    }

    /// <summary>Factorises, after the last sample.</summary>
    public void Solve()
    {
        AddBlock();
        for (int column = 0; column < _regressors; column++)
        {
            double pivot = Unexplained(column, column, column);
            double root = pivot > Dependent * _gram[column * _size + column] ? Math.Sqrt(pivot) : 0;
            for (int row = column; row < _size; row++)
                _gram[row * _size + column] = root > 0 ? Unexplained(row, column, column) / root : 0;
        }
    }

    /// <summary>A target's sum of squared residuals.</summary>
    public double Residual(int target, int regressors)
    {
        int row = _regressors + target;
        return Math.Max(Unexplained(row, row, regressors), Dependent * _gram[row * _size + row] + double.Epsilon);
    }

    /// <summary>A target's coefficients.</summary>
    public double[] Coefficients(int target, int regressors)
    {
        double[] coefficients = _gram.AsSpan((_regressors + target) * _size, regressors).ToArray();
        for (int row = regressors - 1; row >= 0; row--)
        {
            double diagonal = _gram[row * _size + row];
            coefficients[row] = diagonal > 0 ? coefficients[row] / diagonal : 0;
            for (int column = 0; column < row; column++)
                coefficients[column] -= coefficients[row] * _gram[row * _size + column];
        }

        return coefficients;
    }

    private double Unexplained(int row, int column, int regressors)
    {
        double sum = _gram[row * _size + column];
        for (int k = 0; k < regressors; k++)
            sum -= _gram[row * _size + k] * _gram[column * _size + k];
        return sum;
    }

    private void AddBlock()
    {
        Backend.Simd.Solver.AddGram(_block.AsSpan(0, _blockRows * _size), _size, _gram, _workspace);
        _blockRows = 0;
    }
}
