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
    [InlineData("TERM")]
    [InlineData("HUP")]
    public async Task A_live_forecast_answers_at_once_and_is_saved_when_it_is_stopped(string signal)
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
        Assert.Equal(502, SavedRows());
    }

    [SkippableFact]
    public async Task A_live_forecast_that_is_killed_has_saved_while_it_waited()
    {
        _work.Train(..500);
        using var child = new Child("forecast", _work.Model, "-", "--steps", "1", "--out", "-", "--save", _work.Model);
        child.Process.StandardInput.Write(File.ReadAllText(_work.Part(500..503)));
        Assert.Equal("start,lead,x,y,z", await child.ReadLine());
        child.WaitUntil(() =>
        {
            Thread.Sleep(100);
            return SavedRows() == 503;
        });
        child.Stop("KILL");
        Assert.Equal(503, SavedRows());
        Assert.DoesNotContain(_work.Scratch.Files, file => file.EndsWith(".part", StringComparison.Ordinal));
    }

    [SkippableFact]
    public async Task A_live_forecast_is_saved_when_its_reader_leaves()
    {
        _work.Train(..500);
        string[] lines = File.ReadAllLines(_work.Part(500..502));
        using var child = new Child("forecast", _work.Model, "-", "--steps", "1", "--out", "-", "--save", _work.Model);
        child.Process.StandardInput.WriteLine($"{lines[0]}\n{lines[1]}");
        await child.ReadLine();
        Assert.StartsWith("500,1,", await child.ReadLine());
        child.Process.StandardOutput.Close();
        child.Process.StandardInput.WriteLine(lines[2]);
        await child.Process.WaitForExitAsync().WaitAsync(TimeSpan.FromMinutes(2));
        Assert.Equal((141, 502), (child.Process.ExitCode, SavedRows()));
    }

    private long SavedRows() => TrainedModel.Load(_work.Model).Rows;
}
