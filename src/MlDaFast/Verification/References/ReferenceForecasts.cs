namespace MlDaFast;

/// <summary>The forecasts that need no model, which a scheme must beat to be of any use.</summary>
internal static class ReferenceForecasts
{
    public static ReferenceScore[] Score(BacktestData data)
    {
        var predicted = new Series(data.Leads, data.Measurement.Count);
        LinearReference[] linear = LinearReference.Fit(data.Training, data.Scales, data.OwnedReadings, data.WholeReadings);
        return
        [
            Score("persistence", (start, rows) => Repeat(LastReadings(data, start), rows)),
            Score("mean", (_, rows) => Repeat(data.Scales.Means, rows)),
            Score("linear", (start, rows) => Array.ForEach(linear, part => part.Forecast(data.Recording, start, rows))),
        ];

        ReferenceScore Score(string name, Action<int, Series> forecast)
        {
            var errors = new ErrorTally(data, data.Leads);
            foreach (int start in data.Starts)
            {
                data.Options.Cancellation.ThrowIfCancellationRequested();
                Series rows = predicted.Slice(0, data.LeadsFrom(start));
                forecast(start, rows);
                errors.Add(start, rows);
            }

            return new(name, errors.Finish());
        }
    }

    private static void Repeat(double[] values, Series rows)
    {
        for (int lead = 0; lead < rows.Rows; lead++)
            values.CopyTo(rows[lead]);
    }

    /// <summary>Each column's last reading in the run so far, or else its mean.</summary>
    private static double[] LastReadings(BacktestData data, int start)
    {
        double[] last = [.. data.Scales.Means];
        int first = data.Recording.RunStart(start);
        foreach (int column in data.OwnedReadings)
        {
            int row = start;
            while (row >= first && !double.IsFinite(data.Recording.Readings[row][column]))
                row--;
            if (row >= first)
                last[column] = data.Recording.Readings[row][column];
        }

        return last;
    }
}
