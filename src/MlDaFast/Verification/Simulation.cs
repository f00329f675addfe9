namespace MlDaFast;

/// <summary>
/// Runs a model as the truth and measures it with noise, a row at a time and without allocating.
/// The same seed gives the same rows. One thread may use it at a time.
/// </summary>
public sealed class Simulation
{
    // A filter that is given the same seed must not find the truth among its first members.
    private const long StreamKey = 0x7472757468;

    private readonly Measurement _measurement;
    private readonly Stepper _stepper;
    private readonly Ensemble _state;
    private readonly Ensemble? _inputs;
    private readonly Ensemble _exactReading;
    private readonly AlignedBuffer _workspace;
    private readonly double[]? _noiseFactor;
    private SeededRandom _random;

    /// <summary>Starts from the state that <see cref="Model.GetStart"/> gives.</summary>
    /// <exception cref="ArgumentException">The measurement does not fit the model.</exception>
    public Simulation(Model model, Measurement measurement, long seed = 0, Backend? backend = null)
    {
        ArgumentNullException.ThrowIfNull(model);
        ArgumentNullException.ThrowIfNull(measurement);
        measurement.Operator.RequireDimension(model.Dimension);
        (_measurement, _stepper) = (measurement, model.CreateStepper(1, backend));
        (_state, _exactReading) = (new Ensemble(model.Dimension, 1), new Ensemble(measurement.Count, 1));
        _inputs = model.InputCount > 0 ? new Ensemble(model.InputCount, 1) : null;
        _workspace = new AlignedBuffer(measurement.Operator.WorkspaceLength(model.Dimension));
        _random = new SeededRandom(seed).Fork(StreamKey);

        if (measurement.Noise.FullCovariance is { } covariance)
        {
            _noiseFactor = [.. covariance];
            Backend.Reference.Solver.TryFactor(_noiseFactor, measurement.Count, []); // Noise has checked that it factorises.
        }

        var start = new double[model.Dimension];
        model.GetStart(start, _random.NextSeed());
        _state.Fill(start);
    }

    /// <summary>The number of rows written so far.</summary>
    public long Rows { get; private set; }

    /// <summary>
    /// Simulates <paramref name="rows"/> rows at once. <paramref name="inputs"/> has each row's known inputs, if the model has any.
    /// </summary>
    /// <exception cref="ArgumentException">The count is below 1, or the measurement or the inputs do not fit the model.</exception>
    /// <exception cref="NumericalException">The model blows up.</exception>
    public static (Series Truth, Series Readings) Run(
        Model model, Measurement measurement, int rows, long seed = 0, Series? inputs = null, Backend? backend = null)
    {
        var simulation = new Simulation(model, measurement, seed, backend);
        InputRows.Check(inputs, model, Require.AtLeast(rows, 1));
        var (truth, readings) = (new Series(rows, model.Dimension), new Series(rows, measurement.Count));
        for (int row = 0; row < rows; row++)
            simulation.Next(truth[row], readings[row], InputRows.Of(inputs, row));
        return (truth, readings);
    }

    /// <summary>Writes the next row. The first is the start itself.</summary>
    /// <param name="truth">Receives the state.</param>
    /// <param name="reading">Receives its noisy reading.</param>
    /// <param name="inputs">This row's known inputs, which hold until the next.</param>
    /// <exception cref="ArgumentException">A span has the wrong length, or an input is not finite.</exception>
    /// <exception cref="NumericalException">The model blows up, or a reading is not finite.</exception>
    public void Next(Span<double> truth, Span<double> reading, ReadOnlySpan<double> inputs = default)
    {
        Require.Length(truth.Length, _state.Variables, nameof(truth));
        Require.Length(reading.Length, _measurement.Count, nameof(reading));
        Require.Length(inputs.Length, _stepper.Model.InputCount, nameof(inputs));
        Require.Finite(inputs);

        if (Rows > 0)
            _stepper.Step(_state, _inputs);
        _inputs?.SetMember(0, inputs);
        _state.GetMember(0, truth);
        if (FirstNotFinite(truth) is >= 0 and int variable)
        {
            throw new NumericalException(
                $"The model blew up at row {Rows}, in {_stepper.Model.VariableName(variable)}. "
                    + "Use more substeps or a shorter time step, or check its equations and its start.");
        }

        Measure(reading);
        if (FirstNotFinite(reading) is >= 0 and int column)
        {
            throw new NumericalException($"Reading {column} is not finite at row {Rows}, although the state is. "
                + "Check the measurement for a division by zero, or a root or logarithm of a negative number.");
        }

        Rows++;
    }

    private static int FirstNotFinite(ReadOnlySpan<double> values)
    {
        for (int i = 0; i < values.Length; i++)
        {
            if (!double.IsFinite(values[i]))
                return i;
        }

        return -1;
    }

    private void Measure(Span<double> reading)
    {
        _measurement.Operator.Apply(_state, null, _exactReading, _workspace.Span);
        for (int i = 0; i < reading.Length; i++)
            reading[i] = _random.NextNormal();

        // From the last, so that each row of the triangular factor still finds the draws that it mixes.
        for (int i = reading.Length - 1; i >= 0; i--)
            reading[i] = _exactReading[i][0] + NoiseOf(i, reading);
    }

    private double NoiseOf(int reading, ReadOnlySpan<double> draws)
    {
        if (_noiseFactor is null)
            return _measurement.Noise.Deviation(reading) * draws[reading];
        double sum = 0;
        for (int j = 0; j <= reading; j++)
            sum += _noiseFactor[reading * draws.Length + j] * draws[j];
        return sum;
    }
}
