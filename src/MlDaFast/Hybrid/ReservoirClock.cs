namespace MlDaFast;

/// <summary>
/// A reservoir ticks once in each of the model's time steps, whenever the rows come. This cuts each member's interval into pieces
/// at the ticks: from its own start if it is a whole number of steps long, and otherwise at the multiples of the step.
/// </summary>
internal sealed class ReservoirClock(Model model, int members)
{
    /// <summary>Times that are closer than this share of a step differ only by rounding.</summary>
    private const double Rounding = 1e-6;

    private readonly double _step = model.TimeStep;
    private readonly double[] _elapsed = new double[members];
    private readonly bool[] _ticks = new bool[members];
    private StepInterval? _whole;

    /// <summary>Each member's present piece, which has no length once its interval is done.</summary>
    public StepInterval Piece { get; } = new(model, members);

    /// <summary>One whole time step from the start of the piece. Inputs are held over it if it reaches beyond the interval.</summary>
    public StepInterval Ahead { get; } = new(model, members);

    /// <summary>Whether each member's piece begins with a tick.</summary>
    public ReadOnlySpan<bool> Ticks => _ticks;

    /// <summary>Whether every member's interval is one time step, and so needs no cutting.</summary>
    public static bool IsOneStep(StepInterval interval, double timeStep)
    {
        foreach (double length in interval.Length)
        {
            if (length != timeStep)
                return false;
        }

        return true;
    }

    /// <summary>Takes the first members of an interval.</summary>
    /// <exception cref="ArgumentException">One is so long that its pieces would never end.</exception>
    public void Begin(StepInterval interval)
    {
        foreach (double length in interval.Length[..members])
        {
            if (!(length / _step <= SubstepPlan.MostSubsteps))
                Require.Fail(FormattableString.Invariant($"Two rows are {length} apart, which is too many time steps of {_step}."));
        }

        _whole = interval;
        _elapsed.AsSpan().Clear();
    }

    /// <summary>Moves to the next piece; false if no member has one.</summary>
    public bool MoveNext()
    {
        bool hasPiece = false;
        for (int member = 0; member < members; member++)
        {
            double left = _whole!.Length[member] - _elapsed[member];
            double length = LengthOfPiece(member, left);
            Cut(Piece, member, length, moves: true);
            Cut(Ahead, member, _step, moves: left >= (1 - Rounding) * _step);
            _elapsed[member] += length;
            hasPiece |= length > 0;
        }

        return hasPiece;
    }

    private static bool IsWhole(double steps) => Math.Abs(steps - Math.Round(steps)) <= Rounding;

    private double LengthOfPiece(int member, double left)
    {
        _ticks[member] = false;
        if (left <= (_elapsed[member] > 0 ? 2 * Rounding * _step : 0))
            return 0;

        double whole = _whole!.Length[member] / _step;
        if (whole > 0.5 && IsWhole(whole))
        {
            _ticks[member] = true;
            return _step;
        }

        double phase = (_whole.Start[member] + _elapsed[member]) / _step;
        _ticks[member] = IsWhole(phase);
        return Math.Min(left, _ticks[member] ? _step : (Math.Ceiling(phase) - phase) * _step);
    }

    /// <summary>Describes the stretch of one member's interval that begins where the member stands.</summary>
    private void Cut(StepInterval part, int member, double length, bool moves)
    {
        StepInterval whole = _whole!;
        part.Start[member] = whole.Start[member] + _elapsed[member];
        part.Length[member] = length;
        double total = whole.Length[member];
        double at = total > 0 ? _elapsed[member] / total : 0;
        double width = total > 0 && moves ? length / total : 0;
        for (int input = 0; input < whole.InputCount; input++)
        {
            part.Inputs![input][member] = whole.Inputs![input][member];
            part.EndInputs![input][member] = whole.EndInputs![input][member];
            if (whole.Curve is null || 3 * input >= whole.Curve.Variables)
                continue;

            double linear = whole.Curve[3 * input][member];
            double square = whole.Curve[3 * input + 1][member];
            double cube = whole.Curve[3 * input + 2][member];
            part.Inputs[input][member] += at * (linear + at * (square + at * cube));
            part.Curve![3 * input][member] = width * (linear + at * (2 * square + at * 3 * cube));
            part.Curve[3 * input + 1][member] = width * width * (square + at * 3 * cube);
            part.Curve[3 * input + 2][member] = width * width * width * cube;
        }
    }
}
