namespace MlDaFast.Files;

/// <summary>Gives known inputs a value in the rows that leave them out.</summary>
internal static class InputGaps
{
    /// <summary>Replaces each missing input of a row by that of the row before, which is empty at the start of a run.</summary>
    /// <exception cref="InvalidDataException">One is missing at the start of a run.</exception>
    public static void Hold(Span<double> inputs, ReadOnlySpan<double> before, IReadOnlyList<string> names, Place place)
    {
        for (int input = 0; input < inputs.Length; input++)
        {
            if (!double.IsNaN(inputs[input]))
                continue;
            inputs[input] = !before.IsEmpty ? before[input] : throw place.Error(
                $"the input '{names[input]}' has no value in the first row. Later rows may leave it out, and then it holds.");
        }
    }

    /// <summary>The same for every row of a run.</summary>
    public static void Hold(Series inputs, ReadOnlySpan<double> before, IReadOnlyList<string> names, Place place)
    {
        for (int row = 0; row < inputs.Rows; row++)
            Hold(inputs[row], row == 0 ? before : inputs[row - 1], names, place);
    }

    /// <summary>Draws a line through each gap that has a value on both sides, for inputs that vary smoothly.</summary>
    public static void Interpolate(Series inputs, ReadOnlySpan<double> times)
    {
        for (int input = 0; input < inputs.Columns; input++)
        {
            int last = -1;
            for (int row = 0; row < inputs.Rows; row++)
            {
                if (double.IsNaN(inputs[row][input]))
                    continue;
                for (int between = last + 1; last >= 0 && between < row; between++)
                {
                    double share = (times[between] - times[last]) / (times[row] - times[last]);
                    inputs[between][input] = double.Lerp(inputs[last][input], inputs[row][input], share);
                }

                last = row;
            }
        }
    }
}
