namespace MlDaFast.Tests;

/// <summary>A twin experiment: simulated readings of a true system, and a model of it that may be wrong.</summary>
internal sealed record Twin(Model Model, Measurement Sensors, Series Truth, Series Readings, Series Inputs = null)
{
    /// <summary>The paper's method with no setting open, so that nothing is tuned.</summary>
    public static HybridSettings Paper { get; } = new()
    {
        Filter = new() { Members = 10, Inflation = 1.3 },
        Reservoir = new() { Size = 40, InputScale = 0.05, SpectralRadius = 0.6 },
        Training = new() { Method = TrainingMethod.Paper, Sync = 50, Ridge = 1e-3 },
    };

    /// <summary>Our own method with next to nothing open.</summary>
    public static HybridSettings Standard { get; } = new()
    {
        Filter = new() { Members = 10, Inflation = 1.1, RelativeNoise = 0.01 },
        Reservoir = new() { Size = 40, InputScale = 0.5, SpectralRadius = 0.3 },
        Training = new()
        {
            Sync = 50,
            Ridge = 1e-2,
            Iterations = 1,
            Smoothing = 0,
            Polynomial = 0,
            Correction = 1,
            Cycling = Cycling.Model,
        },
    };

    /// <summary>Lorenz 63 with b 10% too large.</summary>
    public static Twin Lorenz63(int rows, params int[] measured) =>
        Of(new Lorenz63(), new Lorenz63(b: 30.8), Measurement.Of(measured.Length > 0 ? measured : [0, 1, 2], 0.1), rows);

    public static Twin Of(Model truth, Model model, Measurement sensors, int rows, Series inputs = null)
    {
        (Series states, Series readings) = Simulation.Run(truth, sensors, rows, seed: 1, inputs);
        return new(model, sensors, states, readings, inputs);
    }

    public static Measurement Every(int gap, int variables, double noise) =>
        Measurement.Of([.. Enumerable.Range(0, variables).Where(variable => variable % gap == 0)], noise);

    public static double Distance(ReadOnlySpan<double> first, ReadOnlySpan<double> second) =>
        System.Numerics.Tensors.TensorPrimitives.Distance(first, second) / Math.Sqrt(first.Length);

    public ReadOnlySpan<double> InputsAt(int row, int rows = 1) =>
        Inputs is null ? default : Inputs.Values.Slice(row * Inputs.Columns, rows * Inputs.Columns);

    public TrainingResult Train(int rows, HybridSettings settings, Backend backend = null) => HybridTrainer.Train(
        Model, Sensors, Readings.Slice(0, rows), new() { Settings = settings, Inputs = Inputs, Backend = backend ?? Backend.Simd });

    /// <summary>Assimilates up to <paramref name="endRow"/>, and gives the mean analysis error on the way.</summary>
    public double Follow(EnsembleFilter filter, int endRow) => Rows(filter, endRow).Average(row =>
    {
        filter.Assimilate(Readings[row], InputsAt(row));
        return Distance(filter.Mean, Truth[row]);
    });

    /// <summary>Assimilates up to <paramref name="endRow"/>, and gives the mean error of forecasts from each row.</summary>
    public double Follow(Forecaster forecaster, int endRow, int lead = 1)
    {
        var forecast = new Series(lead, Model.Dimension);
        return Rows(forecaster.Filter, endRow).Average(row =>
        {
            forecaster.Assimilate(Readings[row], InputsAt(row));
            forecaster.Forecast(forecast.Values, InputsAt(row + 1, lead - 1));
            return Distance(forecast[lead - 1], Truth[row + lead]);
        });
    }

    private static IEnumerable<int> Rows(EnsembleFilter filter, int endRow) =>
        Enumerable.Range((int)filter.Rows, endRow - (int)filter.Rows);
}
