namespace MlDaFast;

/// <summary>What every scheme of a backtest is judged on: the rows, the starts, and each measured column's scale.</summary>
internal sealed class BacktestData
{
    public BacktestData(Model model, Measurement measurement, Series readings, BacktestOptions options)
    {
        (Measurement, Readings, Options, Domain) = (measurement, readings, options, model.Domain);
        Starts = Backtest.Starts(readings.Rows, options);
        Require.Length(readings.Columns, measurement.Count, "Each row of readings");
        InputRows.Check(options.Inputs, model, readings.Rows);
        if (options.Truth is { } truth)
        {
            Require.Length(truth.Columns, model.Dimension, "Each row of the truth");
            Require.AtLeast(truth.Rows, Starts[^1] + options.Leads + 1, "The number of rows of truth");
        }

        OwnedReadings = [.. Enumerable.Range(0, readings.Columns).Where(Domain.OwnsReading)];
        ComparedColumns = options.Truth is null ? OwnedReadings : [.. Enumerable.Range(Domain.FirstOwned, Domain.OwnedCount)];
        Scales = ColumnScales(readings.Slice(0, options.TrainingRows), measurement.Noise);
        WholeScales = ColumnScales(readings, measurement.Noise);
        ScoredStarts = StartsWithSomethingToCompare(options.Truth ?? readings);
        if (ScoredStarts.Length == 0)
        {
            Require.Fail($"Every value {(options.Truth is null ? "measured" : "of the truth")} is missing in the rows that the forecasts "
                + "reach, so there is nothing to score. Train on fewer rows.");
        }
    }

    public Measurement Measurement { get; }

    public Series Readings { get; }

    public BacktestOptions Options { get; }

    public Domain Domain { get; }

    public int[] Starts { get; }

    public int[] ScoredStarts { get; }

    /// <summary>The readings that this process counts in sums.</summary>
    public int[] OwnedReadings { get; }

    /// <summary>The columns of the truth, or else of the readings, that this process compares.</summary>
    public int[] ComparedColumns { get; }

    /// <summary>Each column's standard deviation over the training rows, or its noise's if it did not vary there.</summary>
    public double[] Scales { get; }

    /// <summary>The same over all rows, which allows for a column that is quiet in training.</summary>
    public double[] WholeScales { get; }

    /// <summary>The inputs that a forecast needs. The start's own were given with its reading.</summary>
    public ReadOnlySpan<double> FutureInputs(int start, int leads) => InputRows.Of(Options.Inputs, start + 1, leads - 1);

    public void Assimilate(Forecaster forecaster, int row)
    {
        Options.Cancellation.ThrowIfCancellationRequested();
        forecaster.Assimilate(Readings[row], InputRows.Of(Options.Inputs, row));
    }

    private static double[] ColumnScales(Series readings, Noise noise)
    {
        // Welford's update, which keeps its accuracy on a column with a large offset.
        var columns = new (int Count, double Mean, double Squares)[readings.Columns];
        for (int row = 0; row < readings.Rows; row++)
        {
            ReadOnlySpan<double> values = readings[row];
            for (int column = 0; column < values.Length; column++)
            {
                if (!double.IsFinite(values[column]))
                    continue;
                ref var sums = ref columns[column];
                double step = values[column] - sums.Mean;
                sums.Mean += step / ++sums.Count;
                sums.Squares += step * (values[column] - sums.Mean);
            }
        }

        return [.. columns.Select((sums, column) => sums.Squares > 0 ? Math.Sqrt(sums.Squares / sums.Count) : noise.Deviation(column))];
    }

    private int[] StartsWithSomethingToCompare(Series observed)
    {
        var rowsWithValues = new double[Starts[^1] + Options.Leads + 1];
        for (int row = Options.TrainingRows; row < rowsWithValues.Length; row++)
            rowsWithValues[row] = rowsWithValues[row - 1] + (ComparedColumns.Any(column => double.IsFinite(observed[row][column])) ? 1 : 0);
        Domain.Sum(rowsWithValues);
        return [.. Starts.Where(start => rowsWithValues[start + Options.Leads] > rowsWithValues[start])];
    }
}
