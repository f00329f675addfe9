using System.CommandLine;

namespace MlDaFast.Cli.Commands;

internal static class InfoCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new Command("info", "Shows the version.");
        command.SetAction(_ => terminal.Out.WriteLine($"mlda {typeof(InfoCommand).Assembly.GetName().Version!.ToString(3)}"));
        return command;
    }
}
