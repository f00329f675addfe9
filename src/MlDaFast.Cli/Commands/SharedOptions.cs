using System.CommandLine;
using MlDaFast.Files;

namespace MlDaFast.Cli.Commands;

/// <summary>The options that mean the same in every command. Each command makes its own set, and adds those that apply.</summary>
internal sealed class SharedOptions
{
    private const int MostThreads = 1024;

    public Option<string[]> Set { get; } = new("--set")
    {
        Description = "Overrides a key of the problem file, as in filter.members=30. Repeatable.",
        HelpName = "table.key=value",
    };

    public Option<long> Seed { get; } = new("--seed")
    {
        Description = "Decides every random number. The default is 0.",
        HelpName = "N",
        CustomParser = result =>
        {
            if (!long.TryParse(result.Tokens[^1].Value, out long seed))
                result.AddError($"--seed must be a whole number, but is '{result.Tokens[^1].Value}'.");
            return seed;
        },
    };

    public Option<int?> Threads { get; } = Count<int?>(
        "--threads", "The most threads to use. The default is all cores; results do not depend on it.", most: MostThreads);

    public Option<string> BackendName { get; } = new Option<string>("--backend")
    {
        Description = "The kernels; 'mlda info' lists those present.",
        DefaultValueFactory = _ => "simd",
    }.AcceptOnlyFromAmong([.. NativeBackends.Names]);

    public Option<bool> Json { get; } = new("--json") { Description = "Prints the result as one JSON object." };

    /// <summary>An option whose value is a whole number from 1 up. <typeparamref name="T"/> is int, nullable or not.</summary>
    public static Option<T> Count<T>(
        string name, string description, string helpName = "N", bool required = false, int most = int.MaxValue) => new(name)
        {
            Description = description,
            HelpName = helpName,
            Required = required,
            CustomParser = result =>
            {
                string text = result.Tokens[^1].Value;
                if (NumberText.TryParse(text, out double count) && double.IsInteger(count) && count >= 1 && count <= most)
                    return (T)(object)(int)count;
                result.AddError($"{name} must be a whole number from 1 to {most}, but is '{text}'.");
                return default;
            },
        };

    /// <summary>An option that names a file.</summary>
    public static Option<string?> File(string name, string description, string helpName = "FILE", bool required = false) =>
        new(name) { Description = description, HelpName = helpName, Required = required };

    /// <summary>The backend that <c>--backend</c> and <c>--threads</c> ask for.</summary>
    public Backend GetBackend(ParseResult parsed, int? defaultThreads = null) =>
        NativeBackends.Get(parsed.GetValue(BackendName) ?? "simd")
            .WithThreads(parsed.GetValue(Threads) ?? defaultThreads ?? Environment.ProcessorCount);
}
