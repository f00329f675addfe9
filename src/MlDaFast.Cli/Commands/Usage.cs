using System.CommandLine;
using System.CommandLine.Parsing;
using MlDaFast.Files;

namespace MlDaFast.Cli.Commands;

/// <summary>Says what is wrong with a command line, where the parser's own words would not.</summary>
internal static class Usage
{
    public static bool IsWrong(ParseResult parsed) => parsed.Errors.Count > 0 || UnknownOption(parsed) is not null;

    public static string Explain(ParseResult parsed)
    {
        Command command = parsed.CommandResult.Command;
        string name = command is RootCommand ? "mlda" : $"mlda {command.Name}";
        return $"{string.Join("\n       ", Faults(parsed, command))}\nRun '{name} --help' for the usage.";
    }

    private static IEnumerable<string> Faults(ParseResult parsed, Command command)
    {
        if (command is RootCommand)
        {
            string[] commands = [.. command.Subcommands.Select(known => known.Name)];
            return parsed.UnmatchedTokens is [string word, ..]
                ? [$"There is no command '{word}'.{Wording.Nearest(word, commands, "one")}"]
                : [$"Give a command: {Wording.List(commands)}."];
        }

        string[] options = [.. command.Options.Select(known => known.Name)];
        if (UnknownOption(parsed) is { } option)
            return [$"There is no option '{option}'.{Wording.Nearest(option, options, "one")}"];

        return parsed.Errors.Select(error => error.SymbolResult is ArgumentResult { Tokens.Count: 0, Parent: CommandResult } absent
            ? $"{absent.Argument.Name} is missing."
            : error.Message);
    }

    /// <summary>The parser takes an unknown option for a file's name, which would make every later complaint a puzzle.</summary>
    private static string? UnknownOption(ParseResult parsed) => parsed.CommandResult.Children.OfType<ArgumentResult>()
        .SelectMany(argument => argument.Tokens)
        .Select(token => token.Value)
        .Concat(parsed.UnmatchedTokens)
        .FirstOrDefault(word => word.StartsWith("--", StringComparison.Ordinal) && !File.Exists(word));
}
