namespace MlDaFast;

/// <summary>The interval that ends at each row of a simulation, which may be longer than any recording could hold.</summary>
/// <param name="model">The model.</param>
/// <param name="known">The inputs of the rows to come, if they are known. Without them a cubic's slopes look only back.</param>
internal sealed class SimulationClock(Model model, Series? known)
{
    private const int RowsBehind = StepInterval.Neighbours + 1;
    private const int WindowRows = RowsBehind + 1 + StepInterval.Neighbours;

    // The present row lies at RowsBehind.
    private readonly double[] _times = new double[WindowRows];
    private readonly double[] _inputs = new double[WindowRows * model.InputCount];

    public StepInterval Interval { get; } = new(model, 1);

    /// <summary>Moves on to the next row.</summary>
    public void MoveTo(long row, ReadOnlySpan<double> inputs)
    {
        int width = inputs.Length;
        _inputs.AsSpan(width, RowsBehind * width).CopyTo(_inputs);
        inputs.CopyTo(_inputs.AsSpan(RowsBehind * width));
        int ahead = known is null ? 0 : (int)Math.Clamp(known.Rows - 1 - row, 0, StepInterval.Neighbours);
        for (int lead = 1; lead <= ahead; lead++)
            known![(int)row + lead].CopyTo(_inputs.AsSpan((RowsBehind + lead) * width));

        for (int place = 0; place < WindowRows; place++)
            _times[place] = (row + place - RowsBehind) * model.TimeStep;

        int behind = (int)Math.Min(row, RowsBehind);
        int first = RowsBehind - behind;
        ReadOnlySpan<double> times = _times.AsSpan(first, behind + 1 + ahead);
        Interval.Values.Fill(Interval.Describe(times, _inputs.AsSpan(first * width), behind, model.TimeStep));
    }

    /// <summary>Up to so many rows from the first, with the inputs that are known, or else with the present ones held.</summary>
    public Recording Ahead(int rows)
    {
        Series? inputs = known;
        if (known is null && model.InputCount > 0)
        {
            inputs = new Series(rows, model.InputCount);
            for (int row = 0; row < rows; row++)
                _inputs.AsSpan(RowsBehind * model.InputCount, model.InputCount).CopyTo(inputs[row]);
        }

        return new(new Series(Math.Min(rows, inputs?.Rows ?? rows), 1), model.TimeStep, inputs);
    }
}
