using MlDaFast.Files;

namespace MlDaFast.Cli.Commands;

/// <summary>The table that <c>--inputs</c> names.</summary>
internal static class KnownInputs
{
    /// <summary>Reads at least <paramref name="rows"/> rows; null if the model needs none.</summary>
    public static Series? Read(Problem problem, string? path, int rows, Action<string> warn, string otherwise = "")
    {
        if (problem.Inputs.Count == 0)
        {
            return path is null
                ? null
                : throw new ArgumentException("--inputs was given, but the model has no known inputs. List them in model.inputs.");
        }

        if (path is null)
        {
            return rows == 0 ? null : throw new ArgumentException(
                $"The model has known inputs ({Wording.List(problem.Inputs)}). "
                + $"Give {Wording.Count(rows, "row")} of them with --inputs FILE{otherwise}.");
        }

        Series inputs = SideTables.ReadInputs(problem, TableSource.FromFile(path), warn);
        return inputs.Rows >= rows ? inputs : throw new InvalidDataException(
            $"{path}: there are too few rows of inputs: {inputs.Rows}, where {rows} are needed. Add rows, or lower --steps.");
    }
}
