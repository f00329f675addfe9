using System.IO.Compression;

namespace MlDaFast.Files.Tests;

/// <summary>What a saved model does about the code that it cannot hold.</summary>
public class SavedCodeTests
{
    private static readonly Lorenz63 s_model = new();
    private static readonly Measurement s_sensors = Measurement.Of([0, 2], 0.1);

    [Fact]
    public void Another_model_or_measurement_is_refused()
    {
        byte[] saved = Bytes(new(Follow(new(new EnsembleFilter(s_model, s_sensors), s_model))));
        string Refusal(Model model, Measurement sensors) =>
            Assert.Throws<InvalidDataException>(() => SavedModel.Load(new MemoryStream(saved), model, sensors)).Message;

        Assert.Contains("the model is not the one", Refusal(new Lorenz63(b: 28.01), s_sensors));
        Assert.Contains("the measurement is not the one", Refusal(s_model, Measurement.Of([0, 1], 0.1)));
        Assert.Contains("the measurement is not the one", Refusal(s_model, Measurement.Of([0, 2], Noise.Independent(0.1, 0.11))));
        Assert.Contains("the measurement is not the one",
            Refusal(s_model, s_sensors.WithNoise(Noise.Correlated(new[,] { { 0.01, 0.005 }, { 0.005, 0.01 } }))));
        Assert.Contains("2 readings, but the measurement has 1", Refusal(s_model, Measurement.Of([0], 0.1)));
        Assert.Equal(5, SavedModel.Load(new MemoryStream(saved), new Lorenz63(), Measurement.Of([0, 2], 0.1)).Hybrid.Filter.Rows);
    }

    [Fact]
    public void A_filters_own_model_and_analysis_must_be_given_again()
    {
        var filterModel = new Lorenz63(b: 27);
        Func<int, Analysis> analysis = members => new StochasticEnkf(s_sensors, members);
        var filter = new EnsembleFilter(new EnsembleFilter(filterModel, s_sensors).Setup with { CustomAnalysis = analysis });
        Forecaster original = Follow(new(filter, s_model));
        byte[] saved = Bytes(new(original));
        var options = new LoadOptions { Family = new(s_model, s_sensors), FilterModel = filterModel, CreateAnalysis = analysis };
        Forecaster Open(LoadOptions given) => SavedModel.Open(new MemoryStream(saved), given).Hybrid;

        Assert.Contains("filterModel", Assert.Throws<InvalidDataException>(() => Open(options with { FilterModel = null })).Message);
        Assert.Contains("custom analysis", Assert.Throws<InvalidDataException>(() => Open(options with { CreateAnalysis = null })).Message);
        Assert.Equal(Follow(original).Filter.Mean, Follow(Open(options)).Filter.Mean);
    }

    [Fact]
    public void Each_forecaster_gets_back_its_own_estimates_integrator_and_noise()
    {
        Problem open = Problem.Parse(Problems.Equations.Replace("noise = 0.1", ""), "model.estimate=['b']");
        Forecaster Fitted(double b, int substeps, double noise)
        {
            Model model = open.CreateModel([b]).WithIntegrator(new(IntegratorKind.RungeKutta, substeps));
            var filter = new EnsembleFilter(model, open.Measurement.WithNoise(noise));
            return Follow(new(filter, model) { Estimates = new Dictionary<string, double> { ["b"] = b } });
        }

        foreach (Problem problem in new[] { open, open.WithFindings([27], integrator: null, 0.2), null })
        {
            var original = new SavedModel(Fitted(27, 2, 0.2), Fitted(29, 3, 0.3), problem);
            SavedModel loaded = SavedModel.Open(new MemoryStream(Bytes(original)), new() { Family = problem is null ? open.Family : null });
            Assert.Equal(Follow(original.Hybrid).Filter.Mean, Follow(loaded.Hybrid).Filter.Mean);
            Assert.Equal(Follow(original.Baseline).Filter.Mean, Follow(loaded.Baseline).Filter.Mean);
        }
    }

    [Fact]
    public void Models_follow_each_other_in_a_stream_that_cannot_seek()
    {
        using var packed = new MemoryStream();
        Problem problem = Problem.Parse(Problems.Builtin);
        var saved = new SavedModel(LiveCase.Untrained(problem, 0, 0, 0), problem: problem) { Texts = { ["note"] = "kept" } };
        using (var packing = new GZipStream(packed, CompressionLevel.Fastest, leaveOpen: true))
        {
            saved.Save(packing);
            Follow(saved.Hybrid);
            saved.Save(packing);
        }

        packed.Position = 0;
        using var stream = new GZipStream(packed, CompressionMode.Decompress);
        Assert.Equal("kept", SavedModel.Load(stream).Texts["note"]);
        Assert.Equal(5, SavedModel.Load(stream).Hybrid.Filter.Rows);
        Assert.Contains("truncated", Assert.Throws<InvalidDataException>(() => SavedModel.Load(stream)).Message);
    }

    private static Forecaster Follow(Forecaster forecaster)
    {
        for (int row = 0; row < 5; row++)
            forecaster.Assimilate(((double[])[1 + 0.1 * row, 20]).AsSpan(0, forecaster.Filter.Measurement.Count));

        return forecaster;
    }

    private static byte[] Bytes(SavedModel model)
    {
        using var stream = new MemoryStream();
        model.Save(stream);
        return stream.ToArray();
    }
}
