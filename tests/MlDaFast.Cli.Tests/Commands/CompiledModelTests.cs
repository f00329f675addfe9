using System.ComponentModel;
using System.Diagnostics;

namespace MlDaFast.Cli.Tests;

public sealed class CompiledModelTests : IDisposable
{
    private const string Source = """
        void mlda_step(double *state, int size, double dt, const double *parameters, const double *inputs)
        {
            for (int i = 0; i < size; i++)
                state[i] += dt * (inputs[0] - parameters[i] * state[i]);
        }
        """;

    private const string Text = """
        [model]
        library = "libdecay.so"
        variables = ["x", "y"]
        start = 1
        dt = 0.5
        substeps = 2
        inputs = ["push"]
        parameters = { first = 2, second = 1 }
        """ + Problems.MeasureX + Problems.Quick;

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [SkippableFact]
    public void A_C_model_is_stepped_with_its_parameters_and_inputs_and_loaded_only_when_named()
    {
        Compile();
        string problem = _scratch.Write("p.toml", Text), pushes = _scratch.Write(
            "u.csv", "push\n" + string.Concat(Enumerable.Range(0, 200).Select(row => $"{row % 3}\n")));
        Mlda.Succeeds("simulate", problem, "--steps", "200", "--inputs", pushes, "--out", _scratch["d.csv"], "--truth", _scratch["t.csv"]);
        Series truth = Table.Read(_scratch["t.csv"], "x", "y");
        Assert.Equal(0.25 * truth[2][0] + 0.375 * 2, truth[3][0], 1e-12);
        Assert.Equal(0.5625 * truth[2][1] + 0.4375 * 2, truth[3][1], 1e-12);

        Mlda.Succeeds("train", problem, _scratch["d.csv"], "--out", _scratch["m.mlda"]);
        string[] forecast = ["forecast", _scratch["m.mlda"], "--steps", "1", "--out", "-"];
        Mlda.Run(forecast).AssertFails(2, "libdecay.so", "--library");
        Assert.StartsWith("x,y\n", Mlda.Succeeds([.. forecast, "--library", _scratch["libdecay.so"]]).Out);
        Mlda.Run("train", problem, _scratch["d.csv"], "--out", _scratch["m.mlda"], "--set", "model.function=advance")
            .AssertFails(2, "exports no 'advance'");
    }

    [SkippableTheory]
    [InlineData("mlda_step_at", "model.substeps=2")]
    [InlineData("advance", "model.timed_function=advance")]
    public void A_C_model_can_be_told_the_time(string name, string assignment)
    {
        Compile(Source + $$"""
            void {{name}}(double *state, int size, double t, double dt, const double *parameters, const double *inputs)
            {
                state[0] += dt * (t + dt / 2);
            }
            """);
        Problem problem = Problem.ParseIn(Path.GetDirectoryName(_scratch["p.toml"]), Text, assignment);
        Assert.Equal(1 + 8, Simulation.Run(problem.Model, problem.Measurement, 9, inputs: new Series(9, 1)).Truth[8][0], 1e-12);
    }

    [Fact]
    public void A_library_that_is_absent_or_broken_is_named()
    {
        string[] simulate = ["simulate", _scratch.Write("p.toml", Text), "--steps", "1", "--out", "-"];
        Mlda.Run(simulate).AssertFails(2, "line 2", "does not exist");
        _scratch.Write("libdecay.so", "text");
        Mlda.Run(simulate).AssertFails(2, "line 2", "cannot be loaded");
    }

    private void Compile(string source = Source)
    {
        try
        {
            using Process compiler = Process.Start(
                "cc", ["-shared", "-fPIC", _scratch.Write("decay.c", source), "-o", _scratch["libdecay.so"]]);
            compiler.WaitForExit();
            Assert.Equal(0, compiler.ExitCode);
        }
        catch (Win32Exception) when (Environment.GetEnvironmentVariable("MLDA_REQUIRE_NATIVE") != "1")
        {
            throw new SkipException("There is no C compiler named cc.");
        }
    }
}
