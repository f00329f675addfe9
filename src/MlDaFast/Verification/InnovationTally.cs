namespace MlDaFast;

/// <summary>A filter's innovations after training, each divided by its expected size, by row and as a histogram.</summary>
internal sealed class InnovationTally(BacktestData data)
{
    /// <summary>The histogram's bins span this many expected sizes on each side; the outer two also hold all that lie beyond.</summary>
    public const double Reach = 5;

    private const int Bins = 40;

    private readonly double[] _squares = new double[data.Recording.Rows - data.FirstRow];
    private readonly double[] _counts = new double[data.Recording.Rows - data.FirstRow];

    public double[] Histogram { get; } = new double[Bins];

    /// <summary>The rows that follow training.</summary>
    public int Rows => _counts.Length;

    public double Ratio => RootMeanSquare(0, Rows);

    public void Add(int row, EnsembleFilter filter)
    {
        ReadOnlySpan<double> innovations = filter.Innovations;
        ReadOnlySpan<double> deviations = filter.InnovationDeviations;
        foreach (int reading in data.OwnedReadings)
        {
            double ratio = innovations[reading] / deviations[reading];
            if (!double.IsFinite(ratio))
                continue;
            _squares[row - data.FirstRow] += ratio * ratio;
            _counts[row - data.FirstRow]++;
            Histogram[(int)Math.Clamp((ratio + Reach) / (2 * Reach) * Bins, 0, Bins - 1)]++;
        }
    }

    /// <summary>Adds the other processes' shares, after the last row.</summary>
    public void Finish()
    {
        data.Domain.Sum(_squares);
        data.Domain.Sum(_counts);
        data.Domain.Sum(Histogram);
    }

    /// <summary>Over some rows, counted from the end of training; NaN if they have no reading.</summary>
    public double RootMeanSquare(int first, int rows) =>
        Math.Sqrt(new ArraySegment<double>(_squares, first, rows).Sum() / new ArraySegment<double>(_counts, first, rows).Sum());
}
