namespace MlDaFast;

/// <summary>
/// Forecasts some columns of a recording with an <see cref="Autoregression"/> that was fitted to the training rows.
/// It sees the known inputs up to the row that it predicts, and no reading after the start.
/// </summary>
internal sealed class LinearReference
{
    private const int MostJointColumns = 12;
    private const int HighestOrder = 32;

    /// <summary>A field has so many columns that each can be given only a short history.</summary>
    private const int HighestFieldOrder = 4;
    private const int FieldColumns = 128;

    /// <summary>A gap of up to this many usual ones is bridged by a line. A longer one is missing.</summary>
    private const double LongestBridge = 3.5;

    /// <summary>Bursts of rows between long pauses must not make the even clock far longer than the recording.</summary>
    private const int MostMomentsPerRow = 16;

    /// <summary>After this many steps without a reading, the last one no longer matters.</summary>
    private const int LongestMemory = 1000;

    private readonly ColumnScales _scales;
    private readonly int[] _columns;
    private readonly double[] _inputMeans;
    private readonly double _step;
    private readonly Autoregression _model;

    private LinearReference(Recording training, ColumnScales scales, int[] columns, double step, double[] inputMeans, int highestOrder)
    {
        _scales = scales;
        _columns = columns;
        _inputMeans = inputMeans;
        var rows = new EvenClock(training, 1);
        double duration = training.RunStarts.Sum(first => rows.Steps(first, training.RunEnd(first) - 1));
        _step = Math.Max(double.IsNaN(step) ? 1 : step, duration / training.Rows / MostMomentsPerRow);

        var clock = new EvenClock(training, _step);
        List<double[][]> runs = [];
        foreach (int first in training.RunStarts)
        {
            int last = training.RunEnd(first) - 1;
            runs.Add(Read(training, first, last, last, clock.WholeSteps(first, last), ahead: 0));
        }

        _model = new(runs, columns.Length, inputMeans.Length, highestOrder);
    }

    /// <summary>
    /// Fits one model to all the columns if they are few and were read together, and otherwise one to each.
    /// </summary>
    /// <param name="training">The screened rows to fit.</param>
    /// <param name="scales">Their means and periods.</param>
    /// <param name="columns">The columns to forecast.</param>
    /// <param name="wholeColumns">The number of columns in all processes.</param>
    public static LinearReference[] Fit(Recording training, ColumnScales scales, int[] columns, int wholeColumns)
    {
        double[] gaps = Array.ConvertAll(columns, new EvenClock(training, 1).UsualGap);
        double[] inputMeans = [.. Enumerable.Range(0, training.Inputs?.Columns ?? 0)
            .Select(input => Enumerable.Range(0, training.Rows).Average(row => training.Inputs![row][input]))];
        if (wholeColumns is > 1 and <= MostJointColumns && columns.Length == wholeColumns && gaps.All(gap => gap <= 2 * gaps.Min()))
        {
            var joint = new LinearReference(training, scales, columns, gaps.Min(), inputMeans, HighestOrder);
            var clock = new EvenClock(training, joint._step);
            if (4 * joint._model.Samples > training.RunStarts.Sum(first => clock.Steps(first, training.RunEnd(first) - 1)))
                return [joint];
        }

        int order = wholeColumns > FieldColumns ? HighestFieldOrder : HighestOrder;
        return [.. columns.Zip(gaps, (column, gap) => new LinearReference(training, scales, [column], gap, inputMeans, order))];
    }

    /// <summary>Writes its columns of <paramref name="predicted"/>, whose rows are those after <paramref name="start"/>.</summary>
    public void Forecast(Recording recording, int start, Series predicted)
    {
        var clock = new EvenClock(recording, _step);
        int first = FirstRowOfHistory(recording, start);
        int last = start + predicted.Rows;
        int behind = clock.WholeSteps(first, start);
        double[][] series = Read(recording, first, start, last, behind, clock.WholeSteps(start, last) + 1);
        _model.Complete(series);
        for (int lead = 0; lead < predicted.Rows; lead++)
        {
            int below = clock.WholeSteps(start, start + 1 + lead);
            double share = Math.Max(clock.Steps(start, start + 1 + lead) - below, 0);
            for (int output = 0; output < _columns.Length; output++)
            {
                double value = double.Lerp(series[output][behind + below], series[output][behind + below + 1], share);
                predicted[lead][_columns[output]] = _scales.Means[_columns[output]] + value;
            }
        }
    }

    /// <summary>The row from which a whole order's worth of history leads up to each column's last reading.</summary>
    private int FirstRowOfHistory(Recording recording, int start)
    {
        var clock = new EvenClock(recording, _step);
        int runStart = recording.RunStart(start);
        int lastRead = start;
        foreach (int column in _columns)
        {
            int row = start;
            while (row > runStart && !double.IsFinite(recording.Readings[row][column]) && clock.Steps(row, start) < LongestMemory)
                row--;
            lastRead = Math.Min(lastRead, row);
        }

        int first = lastRead;
        while (first > runStart && clock.Steps(first, lastRead) < _model.Order + LongestBridge)
            first--;
        return first;
    }

    /// <summary>The outputs and the inputs, less their means, at some moments behind a row and some ahead of it.</summary>
    private double[][] Read(Recording recording, int firstRow, int lastReadRow, int lastInputRow, int behind, int ahead)
    {
        var clock = new EvenClock(recording, _step);
        var series = new double[_columns.Length + _inputMeans.Length][];
        for (int index = 0; index < series.Length; index++)
            series[index] = new double[behind + 1 + ahead];

        foreach ((int output, int column) in _columns.Index())
        {
            double period = _scales.Periods[column];
            clock.Read(
                new(recording.Readings, column, LongestBridge, period), firstRow..(lastReadRow + 1), lastReadRow, behind, series[output]);

            // An angle that has been unwound is brought back, so that its last value is on the turn of its mean.
            double origin = _scales.Means[column];
            if (period > 0)
                origin += period * Math.Round((series[output].LastOrDefault(double.IsFinite, origin) - origin) / period);
            for (int moment = 0; moment < series[output].Length; moment++)
                series[output][moment] -= origin;
        }

        foreach ((int input, double mean) in _inputMeans.Index())
        {
            double[] values = series[_columns.Length + input];
            clock.Read(new(recording.Inputs!, input), firstRow..(lastInputRow + 1), lastReadRow, behind, values);
            for (int moment = 0; moment < values.Length; moment++)
                values[moment] = (double.IsNaN(values[moment]) ? recording.Inputs![lastInputRow][input] : values[moment]) - mean;
        }

        return series;
    }
}
