namespace MlDaFast;

/// <summary>Reads a series of known inputs, which is null for a model that has none.</summary>
internal static class InputRows
{
    public static void Check(Series? inputs, Model model, int rows)
    {
        Require.Length(inputs?.Columns ?? 0, model.InputCount, "Each row of known inputs");
        if (inputs is null)
            return;
        Require.AtLeast(inputs.Rows, rows, "The number of rows of known inputs");
        Require.Finite(Of(inputs, 0, rows), "The known inputs");
    }

    public static ReadOnlySpan<double> Of(Series? inputs, int firstRow, int rows = 1) =>
        inputs is null ? default : inputs.Values.Slice(firstRow * inputs.Columns, rows * inputs.Columns);
}
