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

    public Option<string> PrecisionName { get; } = new Option<string>("--precision")
    {
        Description = "With mixed, reservoirs work in single precision, which is faster and smaller. States stay double.",
        DefaultValueFactory = _ => "double",
    }.AcceptOnlyFromAmong("double", "mixed");

    public Option<bool> WithTime { get; } = new("--with-time")
    {
        Description = "Adds the columns run and time to each table, as the data spells them.",
    };

    public Option<bool> Json { get; } = new("--json") { Description = "Prints the result as one JSON object." };

    public Option[] All => [WithTime, Set, Seed, Threads, BackendName, PrecisionName, Json];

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
                if (TryParseCount(text, most, out int count))
                    return (T)(object)count;
                result.AddError($"{name} must be a whole number from 1 to {most}, but is '{text}'.");
                return default;
            },
        };

    /// <summary>Reads a whole number from 1 up, which may be written as 1e4.</summary>
    public static bool TryParseCount(string text, int most, out int count)
    {
        bool isCount = NumberText.TryParse(text, out double number) && double.IsInteger(number) && number >= 1 && number <= most;
        count = isCount ? (int)number : 0;
        return isCount;
    }

    public static Option<string?> Equations() =>
        File("--equations", "Also writes the problem file with the estimates, and the learnt terms in its equations.", "FILE.toml");

    public static Option<string?> Report() => File("--report", "Also writes a self-contained page of results and charts.", "FILE.html");

    /// <summary>An option that names a file.</summary>
    public static Option<string?> File(string name, string description, string helpName = "FILE", bool required = false) =>
        new(name) { Description = description, HelpName = helpName, Required = required };

    /// <summary>The backend that <c>--backend</c>, <c>--threads</c> and <c>--precision</c> ask for.</summary>
    public Backend GetBackend(ParseResult parsed, int? defaultThreads = null) =>
        NativeBackends.Get(parsed.GetValue(BackendName) ?? "simd")
            .WithThreads(parsed.GetValue(Threads) ?? defaultThreads ?? Environment.ProcessorCount)
            .WithPrecision(parsed.GetValue(PrecisionName) == "mixed" ? Precision.Mixed : Precision.Double);
}
