using System.Diagnostics;

namespace MlDaFast.Bench;

/// <summary>The page of measurements, and the sections that fill it.</summary>
internal static class Page
{
    private const string Path = "docs/performance.md";

    private static readonly (string Name, Func<string> Measure)[] s_sections =
    [
        ("machine", MachineSection.Measure),
        ("cost", CostSection.Measure),
        ("live", LiveSection.Measure),
        ("growth", GrowthSection.Measure),
        ("defaults", ReleaseSections.Defaults),
        ("hot", ReleaseSections.Hot),
        ("training", TrainingSection.Measure),
        ("memory", FieldSections.Memory),
        ("threads", FieldSections.Threads),
        ("kernels", KernelSection.Measure),
        ("jobs", JobSection.Measure),
        ("process", ProcessSection.Measure),
    ];

    /// <summary>Measures the sections that are asked for, or all. Returns the exit status.</summary>
    public static int Rewrite(string[] asked)
    {
        string[] names = [.. s_sections.Select(section => section.Name)];
        if (!File.Exists(Path) || asked.Except(names).Any())
        {
            Console.Error.WriteLine($"Usage: bench/run [{Effort.QuickFlag}] [{string.Join(" | ", names)}]...");
            return 2;
        }

        MathNet.Numerics.Control.UseSingleThread();
        int status = 0;
        foreach ((string name, Func<string> measure) in s_sections.Where(section => asked.Length == 0 || asked.Contains(section.Name)))
        {
            try
            {
                var clock = Stopwatch.StartNew();
                string tables = measure();
                Console.WriteLine($"## {name} ({clock.Elapsed.TotalSeconds:F0} s)\n\n{tables}");
                Markdown.ReplaceBlock(Effort.IsQuick ? Copy() : Path, name, tables);
            }
            catch (Exception failure)
            {
                // The other sections' minutes need not be lost with this one.
                Console.Error.WriteLine($"## {name} failed: {failure}");
                status = 1;
            }
        }

        return status;
    }

    private static string Copy() => new FileInfo(Path).CopyTo($"{Command.Folder}/quick.md", overwrite: true).FullName;
}
