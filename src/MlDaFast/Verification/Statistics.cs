namespace MlDaFast;

/// <summary>Order statistics, moments and thinning of small samples.</summary>
internal static class Statistics
{
    /// <summary>Interpolates between the sorted values, as NumPy does by default. NaN if there are none.</summary>
    public static double Quantile(IEnumerable<double> values, double probability)
    {
        double[] sorted = [.. values];
        if (sorted.Length == 0)
            return double.NaN;
        Array.Sort(sorted);
        double position = probability * (sorted.Length - 1);
        double below = sorted[(int)position];
        double above = sorted[(int)Math.Ceiling(position)];
        return below == above || double.IsInfinity(above) ? above : double.Lerp(below, above, position - (int)position);
    }

    public static double Median(IEnumerable<double> values) => Quantile(values, 0.5);

    /// <summary>At most <paramref name="most"/> of the items, evenly spaced.</summary>
    public static T[] Thin<T>(T[] items, int most) => Array.ConvertAll(EvenlySpaced(items.Length, most), index => items[index]);

    /// <summary>At most <paramref name="most"/> of the indices below <paramref name="count"/>, evenly spaced.</summary>
    public static int[] EvenlySpaced(int count, int most)
    {
        int kept = Math.Min(count, most);
        return [.. Enumerable.Range(0, kept).Select(i => (int)((2L * i + 1) * count / (2L * kept)))];
    }
}
