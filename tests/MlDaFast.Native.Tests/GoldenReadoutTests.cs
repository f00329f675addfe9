using System.Text.Json;
using MlDaFast.Kernels;

namespace MlDaFast.Tests;

/// <summary>The parts of the oracle's pipeline that pass through a backend's dense solves.</summary>
public sealed class GoldenReadoutTests
{
    [SkippableTheory]
    [InlineData(0, "mkl")]
    [InlineData(1, "mkl")]
    [InlineData(0, "openblas")]
    [InlineData(1, "openblas")]
    [InlineData(0, "mathnet")]
    [InlineData(1, "mathnet")]
    public void The_readout_and_the_filter_that_uses_it_match_the_oracle(int index, string backend)
    {
        JsonElement golden = Golden.Case("pipeline", index);
        Model model = index == 0 ? new Lorenz63(b: 30.8) : new KuramotoSivashinsky(epsilon: 0.1);
        int[] inputs = golden.Integers("input_index");
        SparseMatrix adjacency = new(inputs.Length, golden.Integers("row_start"), golden.Integers("column"), golden.Vector("weight"));
        SparseMatrix inputWeights =
            new(model.Dimension, [.. Enumerable.Range(0, inputs.Length + 1)], inputs, golden.Vector("input_weight"));
        List<double> iterated = [];
        TrainingSettings training = new() { Method = TrainingMethod.Paper, Sync = golden.Integer("sync"), Ridge = golden.Number("beta") };
        TrainingOptions options = new()
        {
            Backend = Installed.Backend(backend),
            Settings = new() { Training = training, Filter = new() { Inflation = golden.Number("rho") } },
            FirstBackground = golden.Members("first_background"),
        };

        HybridModel hybrid = HybridTrainer.Fit(model, golden.Rows("analyses"), options, new Reservoir(adjacency, inputWeights));
        Measurement sensors = Measurement.Of(golden.Integers("measured"), Math.Sqrt(golden.Number("variance")));
        Assimilation.Run(hybrid, sensors, golden.Rows("measurements"), options with { OnAnalysis = (_, mean) => iterated.AddRange(mean) });

        Check.Close(golden.Rows("w_out").Values, hybrid.Readout, 1e-6);
        Check.Close(golden.Rows("iterated_analyses").Values, [.. iterated], 1e-6);
    }
}
