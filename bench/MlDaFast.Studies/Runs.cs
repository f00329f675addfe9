using System.Text.Json;
using MlDaFast.Files;

namespace MlDaFast.Studies;

/// <summary>Measures runs on all cores, and keeps each in a folder so that an interrupted study resumes.</summary>
internal sealed class Runs(string folder)
{
    public Outcome[] Of(Case study, Variant variant, int count)
    {
        Directory.CreateDirectory(folder);
        var outcomes = new Outcome[count];
        Parallel.For(0, count, new() { MaxDegreeOfParallelism = Environment.ProcessorCount },
            run => outcomes[run] = ReadOrMeasure(study, variant, run));
        return outcomes;
    }

    private Outcome ReadOrMeasure(Case study, Variant variant, int run)
    {
        string path = Path.Combine(folder, $"{study.Name}; {variant.Name}; {run}.json");
        if (File.Exists(path))
            return JsonSerializer.Deserialize<Outcome>(File.ReadAllText(path))!;
        Outcome outcome = Outcome.Measure(study, variant, run);
        Console.Error.WriteLine($"{study.Name}, {variant.Name}, run {run}: {outcome}");
        using var file = new AtomicFile(path);
        JsonSerializer.Serialize(file.Stream, outcome);
        file.Commit();
        return outcome;
    }
}
