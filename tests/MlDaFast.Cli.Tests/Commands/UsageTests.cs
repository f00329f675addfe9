using System.Text.Json;

namespace MlDaFast.Cli.Tests;

public sealed class UsageTests
{
    [Theory]
    [InlineData("trian", "no command 'trian'. The nearest one is 'train'", "mlda --help")]
    [InlineData("train p.toml --out m", "DATA is missing")]
    [InlineData("train --sede 1 p.toml d.csv --out m", "no option '--sede'. The nearest one is '--seed'")]
    [InlineData("train p.toml d.csv --out m --seed x", "--seed must be a whole number")]
    [InlineData("train d.csv p.toml --out m", "the problem file (TOML) comes first")]
    [InlineData("train p.toml d.csv", "--out", "mlda train --help")]
    [InlineData("simulate p.toml --steps 0 --out d.csv", "--steps must be a whole number from 1")]
    [InlineData("simulate p.toml --steps 1 --out d.csv --backend cuda", "cuda", "openblas")]
    [InlineData("simulate absent.toml --steps 1 --out d.csv", "Cannot read 'absent.toml': there is no such file")]
    public void Bad_usage_is_explained(string line, params string[] phrases) => Mlda.Run(line.Split(' ')).AssertFails(2, phrases);

    [Theory]
    [InlineData("simulate")]
    [InlineData("assimilate")]
    [InlineData("train")]
    [InlineData("forecast")]
    [InlineData("backtest")]
    public void Help_has_an_example(string command) =>
        Assert.Contains($"Examples:\n  mlda {command} ", Mlda.Succeeds(command, "--help").Out);

    [Fact]
    public void Info_accounts_for_every_native_backend()
    {
        JsonElement info = Mlda.Succeeds("info", "--json").Json;
        string[] found = [.. info.GetProperty("backends").EnumerateArray().Select(name => name.GetString())];
        Assert.Contains("simd", found);
        foreach (string name in (string[])["mkl", "openblas"])
            Assert.Equal(found.Contains(name), info.GetProperty(name).GetProperty("problem").GetString() is null);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Progress_is_drawn_only_on_a_terminal_and_makes_way_for_a_warning(bool isTerminal)
    {
        using var error = new StringWriter { NewLine = "\n" };
        var terminal = new Terminal(() => Stream.Null, TextWriter.Null, error, isTerminal, default);
        Thread.Sleep(200);
        terminal.ShowProgress("training", 0.5);
        terminal.Warn("\u001b[2J");
        Assert.Matches(isTerminal ? @"^\r\[#{15}-{15}\]  50% training\r +\rwarning:  \[2J\n$" : @"^warning:  \[2J\n$", error.ToString());
    }
}
