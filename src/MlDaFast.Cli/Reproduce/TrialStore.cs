namespace MlDaFast.Cli.Reproduce;

/// <summary>The finished units of work, a file each, so that a run can resume and shards can share one folder.</summary>
internal sealed class TrialStore(string outputFolder, long seed)
{
    public bool Has(Condition condition, int trial) => File.Exists(PathOf(condition, trial));

    public void Write(Condition condition, int trial, IEnumerable<Outcome> outcomes)
    {
        string path = PathOf(condition, trial);
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        TextFile.Write(
            path, $"# {condition.Description}\n{Outcome.Header}\n{string.Concat(outcomes.Select(outcome => outcome.ToLine() + '\n'))}");
    }

    /// <exception cref="InvalidDataException">The file is damaged.</exception>
    public Outcome[] Read(Condition condition, int trial)
    {
        string path = PathOf(condition, trial);
        int expected = condition.Inflations.Length * (condition.Passes + 1) * condition.System.Forecasts;
        try
        {
            Outcome[] outcomes = [.. File.ReadLines(path).Skip(2).Select(Outcome.Parse)];
            return outcomes.Length == expected ? outcomes : throw new FormatException();
        }
        catch (FormatException)
        {
            throw new InvalidDataException($"{path} is damaged. Delete it, and the next run repeats that trial.");
        }
    }

    private string PathOf(Condition condition, int trial) =>
        Path.Combine(outputFolder, "trials", condition.FolderName(seed), FormattableString.Invariant($"{trial:000}.csv"));
}
