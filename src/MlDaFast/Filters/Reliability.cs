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

    private double _gapRows;
    private double _usualGap;
    private double _upsetRows;

    public bool OfLastRow { get; private set; }

    /// <summary>All that it remembers, in its saved order.</summary>
    public double[] State
    {
        get => [_gapRows, _usualGap, _upsetRows, OfLastRow ? 1 : 0];
        set
        {
            _gapRows = value[0];
            _usualGap = value[1];
            _upsetRows = value[2];
            OfLastRow = value[3] != 0;
        }
    }

    public void Reset()
    {
        _gapRows = 0;
        _usualGap = 0;
        _upsetRows = 0;
        OfLastRow = false;
    }

    /// <summary>Distrusts this row and the next few, as the state has jumped.</summary>
    public void Upset() => _upsetRows = RowsAfterUpset + 1;

    public void EndRow(bool hasReading, bool isLost)
    {
        double longGap = double.MaxNative(LeastLongGap, LongGapInUsualGaps * _usualGap);
        OfLastRow = !isLost && _upsetRows == 0 && _gapRows < longGap;
        _upsetRows = double.MaxNative(_upsetRows - 1, 0);
        if (hasReading)
            _usualGap += GapSmoothing * (double.MinNative(_gapRows, longGap) - _usualGap);
        _gapRows = hasReading ? 0 : _gapRows + 1;
    }
}
