namespace MlDaFast.Files.Tests;

/// <summary>One of the cases, filtered with given settings and nothing trained.</summary>
internal sealed record LiveCase(Problem Problem, Recording Recording, Series Truth)
{
    public static LiveCase Load(string name, params string[] overrides)
    {
        string folder = Path.Combine(Repository.Root, "tests", "cases", name);
        Problem problem = Problem.Load(Path.Combine(folder, "problem.toml"), overrides);
        Recording recording = RecordedTable.Read(problem, Path.Combine(folder, "data.csv")).Recording;
        return new(problem, recording, Table.Read(Path.Combine(folder, "truth.csv"), problem.Variables));
    }

    public static Forecaster Untrained(Problem problem, params double[] noise) =>
        new(new EnsembleFilter(problem.Model, problem.Measurement, new() { Inflation = 1, VariableNoise = noise }), problem.Model);

    /// <summary>A variable's root-mean-square error over all but the first rows.</summary>
    public double Error(Forecaster forecaster, int variable, Action afterRow = null, int skipped = 10)
    {
        double squares = 0;
        double period = Problem.Model.TraitsOf(variable).Period ?? 0;
        for (int row = 0; row < Recording.Rows; row++)
        {
            forecaster.Assimilate(Recording, row);
            afterRow?.Invoke();
            squares += row < skipped ? 0 : Math.Pow(StateSpace.Wrap(forecaster.Filter.Mean[variable] - Truth[row][variable], period), 2);
        }

        return Math.Sqrt(squares / (Recording.Rows - skipped));
    }
}
