namespace MlDaFast.Files;

/// <summary>Reads the tables that go beside a problem's data, in the format that its <c>[data]</c> gives.</summary>
public static class SideTables
{
    /// <summary>The known inputs of rows to come, one every <c>dt</c>. A value that a row leaves out holds.</summary>
    /// <param name="problem">Names the inputs.</param>
    /// <param name="source">The table.</param>
    /// <param name="warn">Is told of what was read one way but might have been meant another.</param>
    /// <exception cref="ArgumentException">The problem has no inputs.</exception>
    /// <exception cref="IOException">The file cannot be read.</exception>
    /// <exception cref="InvalidDataException">A column is absent, or the table is malformed; the message names the line.</exception>
    public static Series ReadInputs(Problem problem, TableSource source, Action<string>? warn = null)
    {
        ArgumentNullException.ThrowIfNull(problem);
        ArgumentNullException.ThrowIfNull(source);
        return problem.Inputs.Count > 0
            ? DataFile.ReadInputs(problem, source, warn)
            : throw new ArgumentException("The model has no known inputs. List them in model.inputs.", nameof(problem));
    }

    /// <summary>The problem's variables at each row, such as a truth, with NaN where one is unknown.</summary>
    /// <exception cref="IOException">The file cannot be read.</exception>
    /// <exception cref="InvalidDataException">A column is absent, or the table is malformed; the message names the line.</exception>
    public static Series ReadStates(Problem problem, TableSource source, Action<string>? warn = null)
    {
        ArgumentNullException.ThrowIfNull(problem);
        ArgumentNullException.ThrowIfNull(source);
        return DataFile.Read(source, problem.Variables, problem.Format.ForOtherTable(), warn);
    }
}
