namespace MlDaFast;

/// <summary>The quantiles of an ensemble's members.</summary>
internal static class Quantiles
{
    /// <summary>Member k of E, in order, stands at k / (E + 1), so that a small ensemble's intervals are not too narrow.</summary>
    public static double OfSorted(ReadOnlySpan<double> sorted, double probability)
    {
        double position = Math.Clamp(probability * (sorted.Length + 1) - 1, 0, sorted.Length - 1);
        int below = Math.Min((int)position, sorted.Length - 2);

        // Rounding must not take it beyond two members that rest on a bound.
        return Math.Min(Math.Max(double.Lerp(sorted[below], sorted[below + 1], position - below), sorted[below]), sorted[below + 1]);
    }

    /// <summary>Shell's sort, as the library's allocates a comparer on every call when it is compiled ahead of time.</summary>
    public static void Sort(Span<double> values)
    {
        int gap = 1;
        while (gap < values.Length / 9)
            gap = 3 * gap + 1;

        for (; gap > 0; gap /= 3)
        {
            for (int next = gap; next < values.Length; next++)
            {
                double value = values[next];
                int place = next;
                for (; place >= gap && values[place - gap] > value; place -= gap)
                    values[place] = values[place - gap];

                values[place] = value;
            }
        }
    }
}
