using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;

namespace MlDaFast.Cli.Commands;

/// <summary>Adds examples below the help that the library prints.</summary>
internal sealed class HelpExamples(HelpAction help) : SynchronousCommandLineAction
{
    private const string FirstTry = "mlda backtest examples/convection.toml examples/convection.csv --train 6000 --steps 400 --every 20";

    public override bool ClearsParseErrors => true;

    public static void AddTo(RootCommand root)
    {
        HelpOption option = root.Options.OfType<HelpOption>().Single();
        option.Action = new HelpExamples((HelpAction)option.Action!);
    }

    public override int Invoke(ParseResult parseResult)
    {
        int status = help.Invoke(parseResult);
        string[] examples = For(parseResult.CommandResult.Command);
        if (examples.Length > 0)
            parseResult.InvocationConfiguration.Output.WriteLine($"Examples:\n  {string.Join("\n  ", examples)}");
        return status;
    }

    private static string[] For(Command command) => command.Name switch
    {
        _ when command is RootCommand => [FirstTry, "mlda train --help"],
        "simulate" =>
            ["mlda simulate examples/lorenz63.toml --set model.parameters.epsilon=0 --steps 20000 --out data.csv --truth truth.csv"],
        "assimilate" => ["mlda assimilate examples/convection.toml examples/convection.csv --out states.csv"],
        "train" => ["mlda train examples/convection.toml examples/convection.csv --out convection.mlda"],
        "forecast" =>
        [
            "mlda forecast convection.mlda --steps 300 --out forecast.csv --quantiles 0.05,0.95",
            "mlda forecast convection.mlda today.csv --steps 300 --out forecast.csv --save convection.mlda",
            "tail -n +1 -f log.csv | mlda forecast convection.mlda - --steps 50 --out -",
        ],
        "backtest" =>
        [
            $"{FirstTry} --report skill.html",
            "mlda backtest problem.toml train.csv --test test.csv --warm-up 50 --steps all",
        ],
        _ => [],
    };
}
