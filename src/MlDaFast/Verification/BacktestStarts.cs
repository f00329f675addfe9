namespace MlDaFast;

/// <summary>Chooses the rows that a backtest's forecasts start from, so that none crosses from one run to the next.</summary>
internal static class BacktestStarts
{
    private const int LongestWarmUp = 50;
    private const int RowsPerWarmUpRow = 10;

    /// <param name="runStarts">The first row of each run that is scored on.</param>
    /// <param name="rows">The rows in all of them.</param>
    /// <param name="options">Which forecasts to make.</param>
    /// <exception cref="ArgumentException">An option is out of range, or no forecast fits.</exception>
    public static int[] Choose(IReadOnlyList<int> runStarts, int rows, BacktestOptions options)
    {
        int seen = options.Test is null ? Require.AtLeast(options.TrainingRows, 1, "The number of training rows") : 0;
        bool isFreeRun = options.Leads == BacktestOptions.AllLeads;
        int leads = isFreeRun ? 1 : Require.AtLeast(options.Leads, 1, "The number of leads");
        int every = Require.AtLeast(options.Every, 1, "The number of rows between starts");
        Require.AtLeast(options.EnsembleStarts, 0, "The number of ensemble starts");
        Require.AtLeast(options.WarmUp ?? 1, 1, "The number of warm-up rows");

        List<int> starts = [];
        int longest = 0;
        for (int run = 0; run < runStarts.Count; run++)
        {
            int first = runStarts[run];
            int end = run + 1 < runStarts.Count ? runStarts[run + 1] : rows;
            int warmUp = options.WarmUp ?? Math.Clamp(Math.Min((end - first) / RowsPerWarmUpRow, end - first - leads), 1, LongestWarmUp);
            long start = first < seen ? seen - 1 : first + (long)warmUp - 1;
            longest = (int)Math.Max(longest, end - 1 - start);
            for (; start + leads < end; start += isFreeRun ? rows : every)
                starts.Add((int)start);
        }

        if (starts.Count > 0)
            return [.. starts];

        throw new ArgumentException(options.Test is null && runStarts.Count == 1
            ? $"Training on {seen} rows and forecasting {leads} needs {(long)seen + leads} rows, but there are {rows}. "
                + "Train on fewer rows, or forecast fewer steps."
            : $"No run has room for a forecast of {Wording.Count(leads, "row")}: at most {longest} follow the training rows or a warm-up. "
                + "Forecast fewer steps, or shorten the training or the warm-up.");
    }
}
