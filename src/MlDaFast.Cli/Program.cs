using System.CommandLine;
using MlDaFast.Cli.Bench;
using MlDaFast.Cli.Commands;
using MlDaFast.Cli.Distributed;
using MlDaFast.Cli.Reproduce;
using MlDaFast.Files;

namespace MlDaFast.Cli;

internal static class Program
{
    /// <summary>Runs one command line, and returns its exit status.</summary>
    public static int Run(string[] arguments, Terminal terminal)
    {
        TableFormats.Register();
        terminal = Ranks.ChooseTerminal(arguments, terminal);
        var root = new RootCommand("Forecasts a system from an imperfect model and partial, noisy measurements.")
        {
            SimulateCommand.Create(terminal),
            AssimilateCommand.Create(terminal),
            TrainCommand.Create(terminal),
            ForecastCommand.Create(terminal),
            BacktestCommand.Create(terminal),
            ReproduceCommand.Create(terminal),
            BenchCommand.Create(terminal),
            InfoCommand.Create(terminal),
        };

        HelpExamples.AddTo(root);
        arguments = arguments is ["help", .. string[] topic] ? [.. topic, "--help"] : arguments;
        ParseResult parsed = root.Parse(arguments, new ParserConfiguration { ResponseFileTokenReplacer = null });
        return ExitStatus.Of(terminal, () => Invoke(parsed, terminal));
    }

    private static int Main(string[] arguments)
    {
        using var interruption = new Interruption();
        return Run(arguments, Terminal.OfProcess(interruption.Token));
    }

    private static int Invoke(ParseResult parsed, Terminal terminal)
    {
        if (Usage.IsWrong(parsed))
            throw new ArgumentException(Usage.Explain(parsed));
        return parsed.Invoke(new() { Output = terminal.Out, Error = terminal.Error, EnableDefaultExceptionHandler = false });
    }
}
