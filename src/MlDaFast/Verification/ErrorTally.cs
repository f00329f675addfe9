using System.Numerics.Tensors;

namespace MlDaFast;

/// <summary>Sums forecasts' squared errors against the readings, by column and by lead.</summary>
internal sealed class ErrorTally
{
    private const int MostDetailedColumns = 128;

    private readonly BacktestData _data;
    private readonly int _leads;
    private readonly int _columns;
    private readonly bool _isDetailed;

    // Both hold the scaled sums of each lead, then the sums of each column, then those of each column at each lead.
    private readonly double[] _squares;
    private readonly double[] _counts;

    public ErrorTally(BacktestData data, int leads)
    {
        _data = data;
        _leads = leads;
        _columns = data.Measurement.Count;
        _isDetailed = data.WholeReadings <= MostDetailedColumns;
        _squares = new double[Require.ArrayLength(leads + _columns * (_isDetailed ? leads + 1L : 1))];
        _counts = new double[_squares.Length];
    }

    /// <summary>Adds a forecast of the rows after <paramref name="start"/>.</summary>
    public void Add(int start, Series predicted)
    {
        for (int lead = 0; lead < predicted.Rows; lead++)
            Add(start, lead, predicted[lead]);
    }

    /// <summary>Adds the readings predicted at one lead, counted from 0.</summary>
    public void Add(int start, int lead, ReadOnlySpan<double> predicted)
    {
        ReadOnlySpan<double> observed = _data.Recording.Readings[start + 1 + lead];
        ColumnScales scales = _data.Scales;
        foreach (int column in _data.OwnedReadings)
        {
            if (!double.IsFinite(observed[column]))
                continue;

            double error = ColumnScales.Difference(predicted[column], observed[column], scales.Periods[column]);
            error = double.IsNaN(error) ? double.PositiveInfinity : error;
            AddAt(lead, error / scales.Sizes[column]);
            AddAt(_leads + column, error);
            if (_isDetailed)
                AddAt(_leads + (lead + 1) * _columns + column, error);
        }
    }

    /// <summary>Adds these sums to another's, and clears them.</summary>
    public void MoveTo(ErrorTally total)
    {
        TensorPrimitives.Add(total._squares, _squares, total._squares);
        TensorPrimitives.Add(total._counts, _counts, total._counts);
        Array.Clear(_squares);
        Array.Clear(_counts);
    }

    /// <summary>The errors over every process's readings.</summary>
    public ErrorScore Finish()
    {
        Domain domain = _data.Domain;
        domain.Sum(_squares.AsSpan(0, _leads));
        domain.Sum(_counts.AsSpan(0, _leads));
        double[] byColumn = domain.GatherReadings(Roots(_leads, _columns));
        double[][] byLead = [.. Enumerable.Range(1, _isDetailed ? _leads : 0)
            .Select(lead => domain.GatherReadings(Roots(_leads + lead * _columns, _columns)))];
        double[][] detail = [.. Enumerable.Range(0, _isDetailed ? byColumn.Length : 0)
            .Select(column => Array.ConvertAll(byLead, lead => lead[column]))];
        double scaled = Math.Sqrt(_squares.Take(_leads).Sum() / _counts.Take(_leads).Sum());
        return new(byColumn, detail, scaled, Roots(0, _leads));
    }

    private void AddAt(int index, double error)
    {
        _squares[index] += error * error;
        _counts[index]++;
    }

    private double[] Roots(int first, int count) => [.. Enumerable.Range(first, count).Select(i => Math.Sqrt(_squares[i] / _counts[i]))];
}
