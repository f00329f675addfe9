namespace MlDaFast;

/// <summary>What every scheme of a backtest is judged on: the screened rows, the starts, and each measured column's scale.</summary>
internal sealed class BacktestData
{
    public BacktestData(Model model, Measurement measurement, Recording recording, BacktestOptions options)
    {
        Measurement = measurement;
        Options = options;
        Domain = model.Domain;
        Starts = Backtest.Starts(recording, options);
        Recording given = options.Test ?? recording;
        RequireShape(recording, model);
        RequireShape(given, model);

        var screened = Screening.Of(given);
        Recording = screened.Recording;
        FirstRow = options.Test is null ? options.TrainingRows : 0;
        Leads = Starts.Max(LeadsFrom);
        var training = Screening.Of(recording.Slice(0, options.TrainingRows > 0 ? options.TrainingRows : recording.Rows));
        Training = training.Recording;
        Scales = new(training, measurement, model);
        WholeSizes = [.. new ColumnScales(screened, measurement, model).Sizes.Zip(Scales.Sizes, Math.Max)];

        int variables = model.OwnDimension;
        OwnedReadings = [.. Enumerable.Range(0, measurement.Count).Where(Domain.OwnsReading)];
        WholeReadings = (int)Domain.Sum(OwnedReadings.Length);
        ForeignValues =
            (long)Domain.Sum(OwnedReadings.Where(column => screened.Removed[column] > 0).Sum(column => CountForeign(given, column)));
        VariablePeriods = [.. Enumerable.Range(0, variables).Select(variable => model.TraitsOf(variable).Period ?? 0)];
        ComparedColumns = options.Truth is null ? OwnedReadings : [.. Enumerable.Range(0, variables).Where(Domain.Owns)];
        if (options.Truth is { } truth)
        {
            Require.Length(truth.Columns, truth.Columns == model.Dimension ? model.Dimension : variables, "Each row of the truth");
            Require.AtLeast(truth.Rows, Starts[^1] + LeadsFrom(Starts[^1]) + 1, "The number of rows of truth");
        }

        ScoredStarts = StartsWithSomethingToCompare(options.Truth ?? Recording.Readings);
        if (ScoredStarts.Length == 0)
        {
            Require.Fail($"Every value {(options.Truth is null ? "measured" : "of the truth")} is missing in the rows that the forecasts "
                + "reach, so there is nothing to score. Train on fewer rows.");
        }
    }

    public Measurement Measurement { get; }

    public BacktestOptions Options { get; }

    public Domain Domain { get; }

    /// <summary>The screened rows that the starts are counted in.</summary>
    public Recording Recording { get; }

    /// <summary>The first of them that the forecasters have not seen.</summary>
    public int FirstRow { get; }

    /// <summary>The screened rows that were trained on.</summary>
    public Recording Training { get; }

    /// <summary>How many values were screened out, from <see cref="FirstRow"/> on.</summary>
    public long ForeignValues { get; }

    public int[] Starts { get; }

    public int[] ScoredStarts { get; }

    /// <summary>The length of the longest forecast.</summary>
    public int Leads { get; }

    /// <summary>The readings that this process counts in sums.</summary>
    public int[] OwnedReadings { get; }

    /// <summary>The number of readings in all processes.</summary>
    public int WholeReadings { get; }

    /// <summary>The columns of the truth, or else of the readings, that this process compares for valid times.</summary>
    public int[] ComparedColumns { get; }

    /// <summary>Each variable's period; 0 if it has none.</summary>
    public double[] VariablePeriods { get; }

    /// <summary>The columns' scales over the training rows.</summary>
    public ColumnScales Scales { get; }

    /// <summary>Their sizes with the later rows too, which allows for a column that is quiet in training.</summary>
    public double[] WholeSizes { get; }

    public int LeadsFrom(int start) => Math.Min(Options.Leads, Recording.RunEnd(start) - 1 - start);

    private int CountForeign(Recording given, int column) => Enumerable.Range(FirstRow, given.Rows - FirstRow)
        .Count(row => double.IsFinite(given.Readings[row][column]) && double.IsNaN(Recording.Readings[row][column]));

    private void RequireShape(Recording recording, Model model)
    {
        Require.Length(recording.Readings.Columns, Measurement.Count, "Each row of readings");
        Require.Length(recording.Inputs?.Columns ?? 0, model.InputCount, "Each row of known inputs");
    }

    private int[] StartsWithSomethingToCompare(Series observed)
    {
        var rowsWithValues = new double[Starts[^1] + LeadsFrom(Starts[^1]) + 1];
        for (int row = Starts[0] + 1; row < rowsWithValues.Length; row++)
            rowsWithValues[row] = rowsWithValues[row - 1] + (HasValue(observed[row]) ? 1 : 0);
        Domain.Sum(rowsWithValues);
        return [.. Starts.Where(start => rowsWithValues[start + LeadsFrom(start)] > rowsWithValues[start])];
    }

    private bool HasValue(ReadOnlySpan<double> row)
    {
        foreach (int column in ComparedColumns)
        {
            if (double.IsFinite(row[column]))
                return true;
        }

        return false;
    }
}
