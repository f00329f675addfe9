using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;
using System.Text.Json;
using System.Text.RegularExpressions;
using MlDaFast;
using MlDaFast.Scaling;

const string Page = "docs/large-systems.md";

switch (args)
{
    case ["trial", string size, string threads, string precision]:
        Backend backend = Backend.Simd.WithThreads(Processes.Integer(threads)).WithPrecision(Enum.Parse<Precision>(precision));
        Console.WriteLine(JsonSerializer.Serialize(Trial.Measure(Processes.Integer(size), backend, job: null)));
        return 0;
    case ["rank", string size]:
        MpiJob.Run(job =>
        {
            Trial trial = Trial.Measure(Processes.Integer(size), Backend.Simd, job);
            if (job.Rank == 0)
                Console.WriteLine(JsonSerializer.Serialize(trial));
        });
        return 0;
    case [] or ["--quick"] when File.Exists(Page):
        return Regenerate(quick: args.Length > 0);
    default:
        Console.Error.WriteLine(
            $"Run this from the repository's root. It rewrites the tables in {Page}; with --quick it only prints small ones.");
        return 2;
}

static int Regenerate(bool quick)
{
    var tables = new Tables(quick);
    (string Name, Func<string> Measure)[] sections =
    [
        ("machine", Machine), ("letkf", tables.Letkf), ("size", tables.Size), ("parallel", tables.Parallel), ("cluster", tables.Cluster),
    ];
    try
    {
        foreach ((string name, Func<string> measure) in sections)
        {
            string page = File.ReadAllText(Page);
            var markers = new Regex($"(<!-- {name} -->\n).*?(<!-- /{name} -->)", RegexOptions.Singleline);
            string text = markers.IsMatch(page) ? measure() : throw new InvalidOperationException($"{Page} has no markers for '{name}'.");
            Console.WriteLine(text + "\n");
            if (quick)
                continue;

            // Each table is kept at once, so that a later failure does not cost it.
            File.WriteAllText(Page + ".new", markers.Replace(page, match => $"{match.Groups[1]}{text}\n{match.Groups[2]}"));
            File.Move(Page + ".new", Page, overwrite: true);
        }
    }
    catch (InvalidOperationException exception)
    {
        Console.Error.WriteLine($"error: {exception.Message}");
        return 1;
    }

    tables.Misses.ForEach(miss => Console.Error.WriteLine($"missed: {miss}"));
    return tables.Misses.Count > 0 && !quick ? 1 : 0;
}

static string Machine()
{
    string? name = File.Exists("/proc/cpuinfo")
        ? File.ReadLines("/proc/cpuinfo").FirstOrDefault(line => line.StartsWith("model name", StringComparison.Ordinal))
        : null;
    string vectors = Avx512F.IsSupported ? "AVX-512" : $"{64 * System.Numerics.Vector<double>.Count}-bit vectors";
    string processor = name?.Split(": ")[^1] ?? RuntimeInformation.ProcessArchitecture.ToString();
    return $"Measured on {processor}, {Environment.ProcessorCount} cores, {vectors}, {RuntimeInformation.FrameworkDescription}.";
}
