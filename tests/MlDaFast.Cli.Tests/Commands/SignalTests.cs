namespace MlDaFast.Cli.Tests;

[Trait("Category", "Slow")]
public sealed class SignalTests : IDisposable
{
    private readonly Workspace _work = new();

    public SignalTests() => Skip.If(OperatingSystem.IsWindows(), "These tests send POSIX signals.");

    public void Dispose() => _work.Dispose();

    // Ctrl-C takes the same path as TERM, but a shell's background jobs inherit it as ignored.
    [SkippableFact]
    public void A_stopped_run_leaves_no_half_written_file()
    {
        string[] before = _work.Scratch.Files;
        using var child = new Child("simulate", _work.Problem, "--steps", "2000000000", "--out", _work.Out);
        child.WaitUntil(() => new DirectoryInfo(_work.Scratch.Folder).GetFiles("*.part").Any(file => file.Length > 0));
        Assert.NotEqual(0, child.Stop("TERM"));
        Assert.Equal(before, _work.Scratch.Files);
    }

    [SkippableTheory]
    [InlineData("TERM", 502)]
    [InlineData("KILL", 500)]
    public async Task A_live_forecast_answers_at_once_and_is_saved_whole_or_not_at_all(string signal, int savedRows)
    {
        _work.Train(..500);
        string[] lines = File.ReadAllLines(_work.Part(500..502));
        using var child = new Child("forecast", _work.Model, "-", "--steps", "1", "--out", "-", "--save", _work.Model);
        child.Process.StandardInput.WriteLine($"{lines[0]}\n{lines[1]}");
        Assert.Equal("start,lead,x,y,z", await child.ReadLine());
        Assert.StartsWith("500,1,", await child.ReadLine());
        child.Process.StandardInput.WriteLine(lines[2]);
        Assert.StartsWith("501,1,", await child.ReadLine());

        child.Stop(signal);
        Assert.Equal(savedRows, SavedModel.Load(_work.Model).Hybrid.Filter.Rows);
    }
}
