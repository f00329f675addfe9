namespace MlDaFast;

/// <summary>Writes the readings that <paramref name="state"/> would give without noise. Several threads may call it at once.</summary>
public delegate void MeasureFunction(ReadOnlySpan<double> state, Span<double> reading);

/// <summary>What the sensors see of a state, and how noisily. It is immutable and safe to share.</summary>
public sealed class Measurement
{
    private readonly GridPoint[]? _positions;

    internal Measurement(MeasurementOperator measurementOperator, Noise noise, GridPoint[]? positions = null)
    {
        ArgumentNullException.ThrowIfNull(noise);
        noise.RequireCount(measurementOperator.Count);
        Operator = measurementOperator;
        Noise = noise;
        _positions = positions;
    }

    /// <summary>The number of values in one reading.</summary>
    public int Count => Operator.Count;

    /// <summary>The sensors' error.</summary>
    public Noise Noise { get; }

    internal MeasurementOperator Operator { get; }

    /// <summary>Whether a reading depends on the time or on a known input.</summary>
    internal bool NeedsInterval => Operator.NeedsInterval;

    /// <summary>Measures some variables directly.</summary>
    /// <exception cref="ArgumentException">There are none, or the noise has another size.</exception>
    public static Measurement Of(ReadOnlySpan<int> variables, Noise noise) => new(new SelectionOperator(variables.ToArray()), noise);

    /// <summary>Measures matrix × state, with one row of <paramref name="matrix"/> for each reading.</summary>
    /// <exception cref="ArgumentException">The matrix is empty or not finite, or the noise has another size.</exception>
    public static Measurement Linear(double[,] matrix, Noise noise)
    {
        ArgumentNullException.ThrowIfNull(matrix);
        double[] entries = [.. matrix.Cast<double>()];
        Require.Finite(entries, nameof(matrix));
        return new(new MatrixOperator(entries, matrix.GetLength(0)), noise);
    }

    /// <summary>Measures any <paramref name="count"/> functions of the state.</summary>
    /// <exception cref="ArgumentException">The count is below 1, or the noise has another size.</exception>
    public static Measurement Nonlinear(int count, MeasureFunction measure, Noise noise) =>
        new(new FunctionOperator(measure ?? throw new ArgumentNullException(nameof(measure)), count), noise);

    /// <summary>Measures any functions of the state, a row's time, and its <paramref name="inputCount"/> known inputs.</summary>
    /// <exception cref="ArgumentException">A count is out of range, or the noise has another size.</exception>
    public static Measurement Timed(int count, StateFunction measure, Noise noise, int inputCount = 0)
    {
        ArgumentNullException.ThrowIfNull(measure);
        return new(new TimedFunctionOperator(measure, count, Require.AtLeast(inputCount, 0)), noise);
    }

    /// <summary>
    /// The same measurement with a place for each reading, which a local filter needs unless variables are measured directly.
    /// </summary>
    /// <exception cref="ArgumentException">There is not one finite position for each reading.</exception>
    public Measurement At(ReadOnlySpan<GridPoint> positions)
    {
        Require.Length(positions.Length, Count, nameof(positions));
        foreach (GridPoint position in positions)
            Require.Finite(position.X + position.Y, "A reading's position");
        return new(Operator, Noise, positions.ToArray());
    }

    /// <summary>The same sensors with another noise, such as one that was estimated.</summary>
    /// <exception cref="ArgumentException">The noise has another size.</exception>
    public Measurement WithNoise(Noise noise) => new(Operator, noise, _positions);

    /// <summary>A reading's period, if it is of a periodic variable.</summary>
    internal double? PeriodOf(int reading, Model model) =>
        Operator.VariableOf(reading) is >= 0 and int variable ? model.TraitsOf(variable).Period : Operator.PeriodOf(reading);

    /// <summary>Whether a reading is a sum or a mean since the row before, which the first row of a run cannot predict.</summary>
    internal bool SpansInterval(int reading, Model model) =>
        Operator.VariableOf(reading) is >= 0 and int variable && model.TraitsOf(variable).IsAccumulator;

    /// <summary>Where a reading is taken, or null if that is not known.</summary>
    internal GridPoint? PositionOf(int reading, Grid grid) =>
        _positions?[reading] ?? (Operator.VariableOf(reading) is >= 0 and int variable ? grid.PointOf(variable) : null);
}
