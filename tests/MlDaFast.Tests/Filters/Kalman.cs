namespace MlDaFast.Tests;

/// <summary>
/// The textbook Kalman filter, in decimals: their 28 digits leave room for the cancellation that very precise sensors cause.
/// </summary>
internal sealed class Kalman
{
    private readonly int _size;
    private readonly decimal[] _mean;
    private readonly decimal[,] _covariance;

    /// <summary>The members' sample mean and covariance.</summary>
    public Kalman(Ensemble ensemble, double inflation = 1)
    {
        _size = ensemble.Variables;
        decimal[][] rows = [.. Enumerable.Range(0, _size).Select(i => Array.ConvertAll(ensemble[i].ToArray(), value => (decimal)value))];
        _mean = Array.ConvertAll(rows, row => row.Average());
        _covariance = Matrix(_size, (i, j) =>
            (decimal)inflation * rows[i].Zip(rows[j], (a, b) => (a - _mean[i]) * (b - _mean[j])).Sum() / (ensemble.Members - 1));
    }

    public double[] Mean => Array.ConvertAll(_mean, value => (double)value);

    public double[] Covariance => [.. _covariance.Cast<decimal>().Select(value => (double)value)];

    /// <summary>Conditions the joint Gaussian of the state and the noisy readings on each present reading in turn.</summary>
    public void Update(double[,] h, Noise noise, ReadOnlySpan<double> reading)
    {
        int size = _size + reading.Length;
        decimal Map(int row, int variable) => row >= _size ? (decimal)h[row - _size, variable] : row == variable ? 1 : 0;
        decimal[] mean = [.. Enumerable.Range(0, size).Select(i => Sum(k => Map(i, k) * _mean[k]))];
        decimal[,] half = Matrix(size, (i, j) => j < _size ? Sum(k => Map(i, k) * _covariance[k, j]) : 0);
        decimal[,] joint = Matrix(size, (i, j) =>
            Sum(k => half[i, k] * Map(j, k)) + (i >= _size && j >= _size ? (decimal)noise.Covariance(i - _size, j - _size) : 0));
        for (int known = _size; known < size; known++)
        {
            if (!double.IsFinite(reading[known - _size]))
                continue;
            decimal innovation = (decimal)reading[known - _size] - mean[known];
            decimal[] gain = [.. Enumerable.Range(0, size).Select(i => joint[i, known] / joint[known, known])];
            mean = [.. mean.Zip(gain, (value, weight) => value + weight * innovation)];
            joint = Matrix(size, (i, j) => joint[i, j] - gain[i] * joint[known, j]);
        }

        Set(i => mean[i], (i, j) => joint[i, j]);
    }

    public void Advance(double[,] step, double inflation)
    {
        decimal[] mean = [.. _mean];
        decimal[,] half = Matrix(_size, (i, j) => Sum(k => (decimal)step[i, k] * _covariance[k, j]));
        Set(i => Sum(k => (decimal)step[i, k] * mean[k]), (i, j) => (decimal)inflation * Sum(k => half[i, k] * (decimal)step[j, k]));
    }

    private static decimal[,] Matrix(int size, Func<int, int, decimal> entry)
    {
        var matrix = new decimal[size, size];
        for (int i = 0; i < size * size; i++)
            matrix[i / size, i % size] = entry(i / size, i % size);
        return matrix;
    }

    private decimal Sum(Func<int, decimal> term) => Enumerable.Range(0, _size).Sum(term);

    private void Set(Func<int, decimal> mean, Func<int, int, decimal> covariance)
    {
        for (int i = 0; i < _size * _size; i++)
        {
            _mean[i / _size] = mean(i / _size);
            _covariance[i / _size, i % _size] = covariance(i / _size, i % _size);
        }
    }
}
