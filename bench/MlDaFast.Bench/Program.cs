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

if (!File.Exists(Page) || args.Except(sections.Select(section => section.Name)).Any())
{
    Console.Error.WriteLine($"Usage: bench/run [{string.Join(" | ", sections.Select(section => section.Name))}]...");
    return 2;
}

MathNet.Numerics.Control.UseSingleThread();
foreach ((string name, Func<string> measure) in sections.Where(section => args.Length == 0 || args.Contains(section.Name)))
{
    var clock = Stopwatch.StartNew();
    string tables = measure();
    Markdown.ReplaceBlock(Page, name, tables);
    Console.WriteLine($"## {name} ({clock.Elapsed.TotalSeconds:F0} s)\n\n{tables}");
}

return 0;
