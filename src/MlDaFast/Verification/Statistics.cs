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
        (double below, double above) = (sorted[(int)position], sorted[(int)Math.Ceiling(position)]);
        return below == above || double.IsInfinity(above) ? above : double.Lerp(below, above, position - (int)position);
    }

    public static double Median(IEnumerable<double> values) => Quantile(values, 0.5);

    /// <summary>The mean, which is NaN if there are no values, and the sample variance.</summary>
    public static (double Mean, double Variance) Moments(ReadOnlySpan<double> values)
    {
        double total = 0, squares = 0;
        foreach (double value in values)
            total += value;
        double mean = total / values.Length;
        foreach (double value in values)
            squares += (value - mean) * (value - mean);
        return (mean, squares / (values.Length - 1));
    }

    /// <summary>At most <paramref name="most"/> of the indices below <paramref name="count"/>, evenly spaced.</summary>
    public static int[] EvenlySpaced(int count, int most)
    {
        int kept = Math.Min(count, most);
        return [.. Enumerable.Range(0, kept).Select(i => (int)((2L * i + 1) * count / (2L * kept)))];
    }
}
