using System.Diagnostics;
using MlDaFast.Bench;

// Started by bench/run, from the root of the repository.
const string Page = "docs/performance.md";
(string Name, Func<string> Measure)[] sections =
[
    ("machine", MachineSection.Measure),
    ("training", TrainingSection.Measure),
    ("kernels", KernelSection.Measure),
    ("jobs", JobSection.Measure),
    ("process", ProcessSection.Measure),
    ("live", LiveSection.Measure),
    ("growth", GrowthSection.Measure),
];

string[] asked = [.. args.Except([Effort.QuickFlag])];
if (!File.Exists(Page) || asked.Except(sections.Select(section => section.Name)).Any())
{
    Console.Error.WriteLine($"Usage: bench/run [{Effort.QuickFlag}] [{string.Join(" | ", sections.Select(section => section.Name))}]...");
    return 2;
}

MathNet.Numerics.Control.UseSingleThread();
int status = 0;
foreach ((string name, Func<string> measure) in sections.Where(section => asked.Length == 0 || asked.Contains(section.Name)))
{
    try
    {
        var clock = Stopwatch.StartNew();
        string tables = measure();
        Console.WriteLine($"## {name} ({clock.Elapsed.TotalSeconds:F0} s)\n\n{tables}");
        Markdown.ReplaceBlock(Effort.IsQuick ? CopyOfPage() : Page, name, tables);
    }
    catch (Exception failure)
    {
        // The other sections' minutes need not be lost with this one.
        Console.Error.WriteLine($"## {name} failed: {failure}");
        status = 1;
    }
}

return status;

static string CopyOfPage() => new FileInfo(Page).CopyTo("artifacts/bench/quick.md", overwrite: true).FullName;
