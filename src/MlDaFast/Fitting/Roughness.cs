namespace MlDaFast;

/// <summary>A first estimate of a sensor's noise that needs no model.</summary>
internal static class Roughness
{
    /// <summary>The median size of the third difference of white noise of unit deviation: 0.6745 √20.</summary>
    private const double OfUnitNoise = 3.016;

    /// <summary>Third differences cancel a smooth signal, and their median ignores glitches. The result is always above zero.</summary>
    public static double Of(Recording recording, int column)
    {
        double[] values = [.. Enumerable.Range(0, recording.Rows).Select(row => recording.Readings[row][column]).Where(double.IsFinite)];
        double[] sizes =
        [
            .. Enumerable.Range(0, Math.Max(values.Length - 3, 0))
                .Select(row => Math.Abs(values[row + 3] - 3 * values[row + 2] + 3 * values[row + 1] - values[row]))
                .Where(size => size > 0)
                .Order(),
        ];
        return sizes.Length > 0 ? sizes[sizes.Length / 2] / OfUnitNoise : values is [not 0 and double only, ..] ? 1e-3 * Math.Abs(only) : 1;
    }
}
