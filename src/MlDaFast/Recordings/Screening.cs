namespace MlDaFast;

/// <summary>A recording without the values that cannot be readings, and the scale of what is left.</summary>
/// <param name="Recording">The recording, with NaN in place of those values. It is the original if there were none.</param>
/// <param name="Removed">How many values each column lost.</param>
/// <param name="Means">Each column's mean; NaN if it has no value.</param>
/// <param name="Scales">Each column's standard deviation; 0 if it does not vary.</param>
internal sealed record Screening(Recording Recording, int[] Removed, double[] Means, double[] Scales)
{
    /// <summary>
    /// A signal passes through the values between its extremes, however heavy its tails.
    /// So a value is foreign if an empty stretch this many times the range of all nearer values lies before it.
    /// </summary>
    private const double EmptyRanges = 20;

    /// <summary>No instrument reads this; file formats mark missing values so.</summary>
    private const double FillMagnitude = 1e30;

    /// <summary>Far values that vary, and last longer than this, are a real change of level.</summary>
    private const int LongestGlitch = 3;

    private const int SampledValues = 33;

    public static Screening Of(Recording recording)
    {
        Series readings = recording.Readings;
        Series? screened = null;
        var removed = new int[readings.Columns];
        var means = new double[readings.Columns];
        var scales = new double[readings.Columns];
        var values = new double[readings.Rows];
        for (int column = 0; column < readings.Columns; column++)
        {
            for (int row = 0; row < values.Length; row++)
                values[row] = readings.Values[row * readings.Columns + column];

            removed[column] = RemoveForeign(values);
            (means[column], scales[column]) = MomentsOf(values);
            if (removed[column] == 0)
                continue;

            screened ??= new Series(readings.Values.ToArray(), readings.Columns);
            for (int row = 0; row < values.Length; row++)
                screened[row][column] = values[row];
        }

        return new(screened is null ? recording : recording.WithReadings(screened), removed, means, scales);
    }

    private static int RemoveForeign(double[] values)
    {
        (double lowest, double highest) = Bulk(values);
        bool IsFar(int row) => double.IsFinite(values[row]) && (values[row] < lowest || values[row] > highest);

        int removed = 0;
        for (int row = 0; row < values.Length; row++)
        {
            int end = row;
            while (end < values.Length && IsFar(end))
                end++;

            Span<double> far = values.AsSpan(row, end - row);
            if (!far.IsEmpty && (far.Length <= LongestGlitch || !far.ContainsAnyExcept(far[0]) || Math.Abs(far[0]) >= FillMagnitude))
            {
                far.Fill(double.NaN);
                removed += far.Length;
            }

            row = end;
        }

        return removed;
    }

    /// <summary>The extremes that can be reached from the middle values without crossing an empty stretch.</summary>
    private static (double Lowest, double Highest) Bulk(double[] values)
    {
        if (IsCompact(values))
            return (-FillMagnitude, FillMagnitude);

        double[] sorted = Array.FindAll(values, value => Math.Abs(value) < FillMagnitude);
        Array.Sort(sorted);
        int low = 3 * sorted.Length / 10;
        int high = sorted.Length - 1 - low;

        // A column that mostly rests on one value, as counts do on zero, has no range to judge by.
        if (sorted.Length < SampledValues / 3 || sorted[low] == sorted[high])
            return (-FillMagnitude, FillMagnitude);

        while (true)
        {
            double reach = EmptyRanges * (sorted[high] - sorted[low]);
            if (low > 0 && sorted[low] - sorted[low - 1] <= reach)
                low--;
            else if (high < sorted.Length - 1 && sorted[high + 1] - sorted[high] <= reach)
                high++;
            else
                return (sorted[low], sorted[high]);
        }
    }

    /// <summary>Whether a small sample already shows that there is no room for an empty stretch, which saves sorting the column.</summary>
    private static bool IsCompact(double[] values)
    {
        Span<double> sample = stackalloc double[SampledValues];
        double lowest = double.PositiveInfinity;
        double highest = double.NegativeInfinity;
        int stride = values.Length / SampledValues + 1;
        int count = 0;
        for (int row = 0; row < values.Length; row++)
        {
            if (!(Math.Abs(values[row]) < FillMagnitude))
                continue;

            lowest = Math.Min(lowest, values[row]);
            highest = Math.Max(highest, values[row]);
            if (row % stride == 0)
                sample[count++] = values[row];
        }

        sample[..count].Sort();
        return count > 0 && highest - lowest <= EmptyRanges * (sample[count - 1 - count / 3] - sample[count / 3]);
    }

    private static (double Mean, double Deviation) MomentsOf(double[] values)
    {
        // Welford's update, which keeps its accuracy on a column with a large offset.
        int count = 0;
        double mean = 0;
        double squares = 0;
        foreach (double value in values)
        {
            if (!double.IsFinite(value))
                continue;

            double change = value - mean;
            mean += change / ++count;
            squares += change * (value - mean);
        }

        return count == 0 ? (double.NaN, 0) : (mean, Math.Sqrt(squares / count));
    }
}
