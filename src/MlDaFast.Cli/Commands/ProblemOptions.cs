using System.CommandLine;
using MlDaFast.Files;

namespace MlDaFast.Cli.Commands;

/// <summary>The arguments and options of the commands that start from a problem file.</summary>
internal sealed class ProblemOptions
{
    public Argument<string> ProblemFile { get; } =
        new("PROBLEM") { Description = "The problem file (TOML): the model, what is measured, and any settings." };

    public Argument<string[]> DataFiles { get; } = new("DATA")
    {
        Description = "The table of measurements; - for standard input. Each further file is a separate run.",
        Arity = ArgumentArity.OneOrMore,
    };

    public SharedOptions Shared { get; } = new();

    /// <summary>A command that takes the problem, the data if it reads any, its own options, and then the shared ones.</summary>
    public Command CreateCommand(string name, string description, bool readsData, params Option[] own)
    {
        var command = new Command(name, description) { ProblemFile };
        if (readsData)
            command.Add(DataFiles);
        foreach (Option option in own.Concat(Shared.All))
            command.Add(option);
        return command;
    }

    public Problem Load(ParseResult parsed)
    {
        string path = parsed.GetRequiredValue(ProblemFile);
        if (Path.GetExtension(path).ToUpperInvariant() is ".CSV" or ".NPY")
            throw new ArgumentException($"'{path}' is named like a table, but the problem file (TOML) comes first.");
        return Problem.Load(path, parsed.GetValue(Shared.Set));
    }
}
