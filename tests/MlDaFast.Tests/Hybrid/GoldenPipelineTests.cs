using System.Text.Json;
using MlDaFast.Kernels;

namespace MlDaFast.Tests;

public class GoldenPipelineTests
{
    [Theory]
    [InlineData(0, "simd")]
    [InlineData(0, "reference")]
    [InlineData(1, "simd")]
    [InlineData(1, "reference")]
    public void Filter_readout_forecast_and_iteration_match_the_oracle(int index, string backend) => Run(index, Sample.Backend(backend));

    private static void Run(int index, Backend backend)
    {
        JsonElement golden = Golden.Case("pipeline", index);
        Model model = index == 0 ? new Lorenz63(b: 28 * 1.1) : new KuramotoSivashinsky(epsilon: 0.1);
        Measurement sensors = Measurement.Of(golden.Integers("measured"), Math.Sqrt(golden.Number("variance")));
        Series readings = golden.Rows("measurements"), analyses = new(readings.Rows, model.Dimension);
        int[] inputIndex = golden.Integers("input_index");
        var reservoir = new Reservoir(
            new SparseMatrix(inputIndex.Length, golden.Integers("row_start"), golden.Integers("column"), golden.Vector("weight")),
            new SparseMatrix(model.Dimension, [.. Enumerable.Range(0, inputIndex.Length + 1)], inputIndex, golden.Vector("input_weight")));
        var options = new TrainingOptions
        {
            Backend = backend,
            FirstBackground = golden.Members("first_background"),
            OnAnalysis = (row, mean) => mean.CopyTo(analyses[row]),
            Settings = new()
            {
                Filter = new() { Inflation = golden.Number("rho") },
                Training = new() { Method = TrainingMethod.Paper, Sync = golden.Integer("sync"), Ridge = golden.Number("beta") },
            },
        };
        Assert.Equal(golden.Number("spectral_radius"), SpectralRadius.Of(reservoir.Adjacency), 1e-9);

        EnsembleFilter filter = Assimilation.Run(model, sensors, readings, options).Filter;
        Check.Close(golden.Rows("analyses").Values, analyses.Values, 1e-9);

        HybridModel hybrid = HybridTrainer.Fit(model, analyses, options, reservoir);
        Check.Close(golden.Rows("w_out").Values, hybrid.Readout, 1e-6);

        var forecaster = new Forecaster(new EnsembleFilter(filter.Setup), hybrid);
        forecaster.Filter.Start(options.FirstBackground);
        for (int row = 0; row < readings.Rows; row++)
            forecaster.Assimilate(readings[row]);
        var forecast = new double[20 * model.Dimension];
        forecaster.Forecast(forecast);
        Check.Close(golden.Rows("hybrid_forecast").Values, forecast, 1e-6);

        Assimilation.Run(hybrid, sensors, readings, options);
        Check.Close(golden.Rows("iterated_analyses").Values, analyses.Values, 1e-6);
    }

    [Theory]
    [InlineData("simd")]
    [InlineData("reference")]
    public void The_analysis_matches_the_oracle(string backend)
    {
        for (int index = 0; index < 7; index++)
        {
            JsonElement golden = Golden.Case("etkf", index);
            Ensemble ensemble = golden.Members("background");
            Noise noise = golden.GetProperty("r")[0].ValueKind == JsonValueKind.Array
                ? Noise.Correlated(Square(golden.Rows("r")))
                : Noise.Independent(Array.ConvertAll(golden.Vector("r"), Math.Sqrt));
            Measurement sensors = Measurement.Of(golden.Integers("measured"), noise);
            Ensemble predicted = new Sensor(sensors, ensemble.Variables, ensemble.Members).Predict(ensemble);
            new Etkf(sensors, ensemble.Members, Sample.Backend(backend))
                .Update(ensemble, predicted, golden.Vector("y"), golden.Number("rho"));
            Check.Close(golden.Members("analysis"), ensemble, 1e-9);
        }
    }

    private static double[,] Square(Series rows)
    {
        var matrix = new double[rows.Rows, rows.Rows];
        Buffer.BlockCopy(rows.Values.ToArray(), 0, matrix, 0, rows.Values.Length * sizeof(double));
        return matrix;
    }
}
