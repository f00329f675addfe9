namespace MlDaFast;

/// <summary>Decides whether a filter's analyses follow the system, so that a hybrid should learn from them.</summary>
internal sealed class Reliability
{
    private const int RowsAfterUpset = 10;

    // Far into a gap, the ensemble's mean is no longer a path of the system. A sensor's usual gaps do not count
    // as far: the increments that end them are all that there is to learn from.
    private const int LeastLongGap = 8;
    private const double LongGapInUsualGaps = 3;
    private const double GapSmoothing = 0.125;

    private double _gapRows, _usualGap, _upsetRows;

    public bool OfLastRow { get; private set; }

    /// <summary>All that it remembers, in its saved order.</summary>
    public double[] State
    {
        get => [_gapRows, _usualGap, _upsetRows, OfLastRow ? 1 : 0];
        set => (_gapRows, _usualGap, _upsetRows, OfLastRow) = (value[0], value[1], value[2], value[3] != 0);
    }

    /// <summary>Distrusts this row and the next few, as the state has jumped.</summary>
    public void Upset() => _upsetRows = RowsAfterUpset + 1;

    public void EndRow(bool hasReading, bool isLost)
    {
        double longGap = Math.Max(LeastLongGap, LongGapInUsualGaps * _usualGap);
        OfLastRow = !isLost && _upsetRows == 0 && _gapRows < longGap;
        _upsetRows = Math.Max(_upsetRows - 1, 0);
        if (hasReading)
            _usualGap += GapSmoothing * (Math.Min(_gapRows, longGap) - _usualGap);
        _gapRows = hasReading ? 0 : _gapRows + 1;
    }
}
