using MlDaFast.Files;

namespace MlDaFast.Cli.Commands;

/// <summary>The table that <c>--inputs</c> names.</summary>
internal static class KnownInputs
{
    /// <summary>Reads at least <paramref name="rows"/> rows; null if the model needs none.</summary>
    public static Series? Read(Problem problem, string? path, int rows, Terminal terminal, string otherwise = "")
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

        Series inputs = DataFile.Read(path, problem.Inputs, problem.Format.ForOtherTable(), terminal.Warn);
        var clock = new TimeLine(problem.Format);
        for (int row = 0; row < inputs.Rows; row++)
            DataFile.HoldInputs(inputs[row], clock, problem.Inputs, new Place(path));
        return inputs.Rows >= rows ? inputs : throw new InvalidDataException(
            $"{path}: there are too few rows of inputs: {inputs.Rows}, where {rows} are needed. Add rows, or lower --steps.");
    }

    public static ReadOnlySpan<double> Row(Series? inputs, int row) => inputs is null ? default : inputs[row];
}
