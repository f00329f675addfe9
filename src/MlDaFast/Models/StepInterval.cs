namespace MlDaFast;

/// <summary>
/// When each member's next step begins, how long it is, and what the known inputs do meanwhile.
/// Each member has its own, so that one step can serve forecasts from different rows. Setting it does not allocate.
/// </summary>
public sealed class StepInterval
{
    /// <summary>The rows on either side that decide an input's slope under <see cref="InputHold.Cubic"/>.</summary>
    internal const int Neighbours = 2;

    internal const int ClockRows = 2;
    internal const int CurvePowers = 3;

    private readonly double[] _description;

    /// <summary>Prepares for <paramref name="members"/> states of <paramref name="model"/>: at first, one row from time 0.</summary>
    /// <exception cref="ArgumentException">The count is below 1.</exception>
    public StepInterval(Model model, int members)
    {
        ArgumentNullException.ThrowIfNull(model);
        Hold = model.Hold;
        InputCount = model.InputCount;
        _description = new double[ClockRows + (2 + (Hold == InputHold.Step ? 0 : CurvePowers)) * InputCount];
        Values = new Ensemble(_description.Length, members);
        Values.Padded.Slice(Values.Stride, Values.Stride).Fill(model.TimeStep);
        if (InputCount == 0)
            return;

        Inputs = Values.Slice(ClockRows, InputCount);
        EndInputs = Values.Slice(ClockRows + InputCount, InputCount);
        Curve = Hold == InputHold.Step ? null : Values.Slice(ClockRows + 2 * InputCount, CurvePowers * InputCount);
    }

    /// <summary>Each member's model time at the start.</summary>
    public Span<double> Start => Values[0];

    /// <summary>The length of each member's step, in model time.</summary>
    public Span<double> Length => Values[1];

    /// <summary>Each member's known inputs at the start; null if the model has none.</summary>
    public Ensemble? Inputs { get; }

    /// <summary>The known inputs of the row at the end, which its sensors see; null if the model has none.</summary>
    internal Ensemble? EndInputs { get; }

    /// <summary>
    /// Row 3i + p − 1 is input i's coefficient of sᵖ, where s goes from 0 to 1 over the step. Null if the inputs are held.
    /// </summary>
    internal Ensemble? Curve { get; }

    /// <summary>All of the above as rows: the start, the length, the inputs, those at the end, and the curve.</summary>
    internal Ensemble Values { get; }

    internal InputHold Hold { get; }

    internal int InputCount { get; }

    /// <summary>Gives every member the step that ends at a row. At the first row of a run it has no length.</summary>
    /// <exception cref="ArgumentException">There is no such row, or the recording has another number of inputs.</exception>
    public void Fill(Recording recording, int row) => Values.Fill(Describe(recording, row));

    /// <summary>One member's input when a share of its step has passed.</summary>
    internal double InputAt(int input, int member, double share)
    {
        double change = 0;
        for (int power = CurvePowers; Curve is not null && power > 0; power--)
            change = (change + Curve[CurvePowers * input + power - 1][member]) * share;

        return Inputs![input][member] + change;
    }

    /// <summary>Gives one member the step that ends at a row.</summary>
    internal void SetMember(int member, Recording recording, int row) => Values.SetMember(member, Describe(recording, row));

    /// <summary>One member's <see cref="Values"/> for the step that ends at a row. The next call overwrites them.</summary>
    internal ReadOnlySpan<double> Describe(Recording recording, int row)
    {
        ArgumentNullException.ThrowIfNull(recording);
        Require.Length(recording.Inputs?.Columns ?? 0, InputCount, "Each row of the recording's inputs");
        int first = recording.RunStart(row);
        int count = recording.RunEnd(row) - first;
        ReadOnlySpan<double> inputs = recording.Inputs is null
            ? default
            : recording.Inputs.Values.Slice(first * InputCount, count * InputCount);
        return Describe(recording.Times.Slice(first, count), inputs, row - first, recording.TimeStep);
    }

    /// <summary>The same for some consecutive rows of one run.</summary>
    /// <param name="times">Their times.</param>
    /// <param name="inputs">Their inputs, row after row.</param>
    /// <param name="row">The one at which the step ends.</param>
    /// <param name="timeStep">The step of a regular clock, which the difference of two times would only round.</param>
    internal ReadOnlySpan<double> Describe(ReadOnlySpan<double> times, ReadOnlySpan<double> inputs, int row, double? timeStep)
    {
        int from = Math.Max(row - 1, 0);
        double length = row == 0 ? 0 : timeStep ?? times[row] - times[from];
        _description[0] = times[from];
        _description[1] = length;
        inputs.Slice(from * InputCount, InputCount).CopyTo(_description.AsSpan(ClockRows));
        inputs.Slice(row * InputCount, InputCount).CopyTo(_description.AsSpan(ClockRows + InputCount));
        for (int input = 0; Curve is not null && input < InputCount; input++)
        {
            double rise = inputs[row * InputCount + input] - inputs[from * InputCount + input];
            double leaving = Hold == InputHold.Cubic ? length * Slope(times, inputs[input..], from) : rise;
            double arriving = Hold == InputHold.Cubic ? length * Slope(times, inputs[input..], row) : rise;
            Span<double> curve = _description.AsSpan(ClockRows + 2 * InputCount + CurvePowers * input);
            curve[0] = leaving;
            curve[1] = Hold == InputHold.Cubic ? 3 * rise - 2 * leaving - arriving : 0;
            curve[2] = Hold == InputHold.Cubic ? leaving + arriving - 2 * rise : 0;
        }

        return _description;
    }

    /// <summary>The slope at a row of the polynomial through it and its neighbours.</summary>
    private double Slope(ReadOnlySpan<double> times, ReadOnlySpan<double> values, int row)
    {
        int first = Math.Max(row - Neighbours, 0);
        int last = Math.Min(row + Neighbours, times.Length - 1);
        double slope = 0;
        for (int other = first; other <= last; other++)
        {
            if (other == row)
                continue;

            double above = values[other * InputCount] - values[row * InputCount];
            double below = times[other] - times[row];
            for (int third = first; third <= last; third++)
            {
                if (third == row || third == other)
                    continue;

                above *= times[row] - times[third];
                below *= times[other] - times[third];
            }

            slope += above / below;
        }

        return slope;
    }
}
