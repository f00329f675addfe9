namespace MlDaFast;

/// <summary>
/// Reads a recording at evenly spaced moments, for a method that knows nothing of time or of gaps.
/// On a regular clock a moment is a row's number, so that no rounding of times can come between them.
/// </summary>
/// <param name="recording">The rows.</param>
/// <param name="step">The time from one moment to the next, in the units of <see cref="TimeOf"/>.</param>
internal readonly struct EvenClock(Recording recording, double step)
{
    private const double Rounding = 1e-6;

    public double TimeOf(int row) => recording.TimeStep is null ? recording.Times[row] : row;

    /// <summary>The steps from one row to another of the same run.</summary>
    public double Steps(int fromRow, int toRow) => (TimeOf(toRow) - TimeOf(fromRow)) / step;

    /// <summary>The whole steps that fit between two rows.</summary>
    public int WholeSteps(int fromRow, int toRow) => (int)Math.Min(Steps(fromRow, toRow) + Rounding, int.MaxValue);

    /// <summary>The median time between two readings of a column; NaN if no run has two.</summary>
    public double UsualGap(int column)
    {
        List<double> gaps = [];
        for (int run = 0; run < recording.RunStarts.Count && recording.Rows > 0; run++)
        {
            double last = double.NaN;
            for (int row = recording.RunStarts[run], end = recording.RunEnd(row); row < end; row++)
            {
                if (!double.IsFinite(recording.Readings[row][column]))
                    continue;

                if (!double.IsNaN(last))
                    gaps.Add(TimeOf(row) - last);
                last = TimeOf(row);
            }
        }

        gaps.Sort();
        return gaps.Count > 0 ? gaps[gaps.Count / 2] : double.NaN;
    }

    /// <summary>Joins a column's values by straight lines, and leaves NaN where there is no line.</summary>
    /// <param name="column">The values.</param>
    /// <param name="rows">The rows, all of one run, that may be looked at.</param>
    /// <param name="anchorRow">A row that falls on a moment.</param>
    /// <param name="anchor">That moment's place in <paramref name="moments"/>.</param>
    /// <param name="moments">Receives the values.</param>
    public void Read(Column column, Range rows, int anchorRow, int anchor, Span<double> moments)
    {
        moments.Fill(double.NaN);
        double lastPlace = double.NaN;
        double lastValue = double.NaN;
        for (int row = rows.Start.Value; row < rows.End.Value; row++)
        {
            double value = column.Values[row][column.Index];
            if (!double.IsFinite(value))
                continue;

            if (column.Period > 0 && !double.IsNaN(lastValue))
                value = lastValue + Math.IEEERemainder(value - lastValue, column.Period);

            double place = anchor + Steps(anchorRow, row);
            double first = place - lastPlace <= column.LongestBridge ? lastPlace + Rounding : place - Rounding;
            for (double moment = Math.Max(Math.Ceiling(first), 0); moment <= Math.Min(place + Rounding, moments.Length - 1); moment++)
            {
                bool isOnRow = place - moment <= Rounding;
                moments[(int)moment] = isOnRow ? value : double.Lerp(lastValue, value, (moment - lastPlace) / (place - lastPlace));
            }

            lastPlace = place;
            lastValue = value;
        }
    }

    /// <summary>A column of readings or of inputs.</summary>
    /// <param name="Values">Its table.</param>
    /// <param name="Index">Its place there.</param>
    /// <param name="LongestBridge">The most steps that a line may span.</param>
    /// <param name="Period">Its period, which is unwound; 0 if it has none.</param>
    public readonly record struct Column(Series Values, int Index, double LongestBridge = double.PositiveInfinity, double Period = 0);
}
