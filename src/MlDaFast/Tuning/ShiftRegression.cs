using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace MlDaFast;

/// <summary>
/// The ridge regression of one variable's forecast error at one lead. Neighbouring errors are alike, so it is judged on whole blocks of
/// rows that it has not seen, and kept only if it clearly gains on those.
/// </summary>
internal sealed class ShiftRegression(int features, int lead)
{
    private const int Blocks = 8;
    private const int LeastSamples = 5 * Blocks;

    /// <summary>A gain is clear if it is this share of the squared error, and this many of its standard errors over the blocks.</summary>
    private const double LeastGain = 0.03;
    private const double LeastStandardErrors = 2;

    /// <summary>
    /// At lead 1 no two forecasts overlap, so chance hardly gives twice that gain. It then needs only this many standard errors,
    /// as real errors gather in a few blocks.
    /// </summary>
    private const double FirstLeadStandardErrors = 0.5;

    /// <summary>The place of the constant among the features.</summary>
    private const int Constant = RecentErrors.Depth;

    private readonly List<double> _samples = [];
    private readonly List<int> _rows = [];
    private readonly int _width = features + 1;

    /// <summary>Penalties for each sample, on features of unit variance.</summary>
    private static ReadOnlySpan<double> Ridges => [1, 0.1, 1e-2, 1e-3];

    private int Count => _samples.Count / _width;

    public void Add(int row, ReadOnlySpan<double> values, double error)
    {
        _rows.Add(row);
        _samples.AddRange(values);
        _samples.Add(error);
    }

    /// <summary>The weights, and then the largest shift that they give; all zero if there is no clear gain.</summary>
    /// <param name="isTrusted">Whether a row's reading counts. One glitch would decide the fit alone.</param>
    public double[] Fit(Predicate<int> isTrusted)
    {
        KeepOnly(isTrusted);
        var weights = new double[_width];
        if (Count < LeastSamples)
            return weights;

        (double[] means, double[] scales) = Standardise();
        double[][] grams = [.. Enumerable.Range(0, Blocks).Select(GramOf)];
        double[] total = [.. Enumerable.Range(0, _width * _width).Select(entry => grams.Sum(gram => gram[entry]))];
        if (Choose(grams, total) is not var (used, ridge))
            return weights;

        Solve(total, used, ridge).CopyTo(weights, 0);
        double largest = Enumerable.Range(0, Count).Max(row => Math.Abs(TensorPrimitives.Dot<double>(Sample(row), weights)));
        TensorPrimitives.Divide(weights, scales, weights);
        weights[Constant] -= TensorPrimitives.Dot<double>(weights, means);
        weights[^1] = largest;
        return weights;
    }

    private Span<double> Sample(int row) => CollectionsMarshal.AsSpan(_samples).Slice(row * _width, _width);

    /// <summary>The count of leading features, and the ridge, that gain most; null if none gains clearly.</summary>
    private (int Used, double Ridge)? Choose(double[][] grams, double[] total)
    {
        (int, double)? best = null;
        double bestGain = LeastGain * total[^1];
        double[][] others = Array.ConvertAll(grams, gram => total.Zip(gram, (all, own) => all - own).ToArray());
        foreach (int used in new[] { 1, Constant + 2, RecentErrors.OwnFeatures, features }.Distinct())
        {
            foreach (double ridge in Ridges)
            {
                double[] gains = [.. Enumerable.Range(0, Blocks).Select(block => Gain(grams[block], Solve(others[block], used, ridge)))];
                double gain = gains.Sum();
                double standardError = Math.Sqrt(gains.Sum(part => Math.Pow(part - gain / Blocks, 2)) * Blocks / (Blocks - 1));
                double neededErrors = lead == 1 && gain > 2 * LeastGain * total[^1] ? FirstLeadStandardErrors : LeastStandardErrors;
                if (!(gain > bestGain && gain > neededErrors * standardError))
                    continue;

                best = (used, ridge);
                bestGain = gain;
            }
        }

        return best;
    }

    /// <summary>By how much some weights lower a block's squared error.</summary>
    private double Gain(double[] gram, double[] weights)
    {
        double gain = 0;
        for (int i = 0; i < weights.Length; i++)
        {
            ReadOnlySpan<double> row = gram.AsSpan(i * _width, _width);
            gain += weights[i] * (2 * row[^1] - TensorPrimitives.Dot(row[..weights.Length], weights));
        }

        return gain;
    }

    private double[] Solve(double[] gram, int used, double ridge)
    {
        var matrix = new double[used * used];
        double[] weights = gram.AsSpan(features * _width, used).ToArray();
        for (int i = 0; i < used; i++)
        {
            gram.AsSpan(i * _width, used).CopyTo(matrix.AsSpan(i * used));
            matrix[i * used + i] += ridge * Count;
        }

        DenseSolver solver = Backend.Reference.Solver;
        if (!solver.TryFactor(matrix, used, []))
            return new double[used];

        solver.Solve(matrix, used, weights, []);
        return weights;
    }

    private double[] GramOf(int block)
    {
        var gram = new double[_width * _width];
        for (int row = block * Count / Blocks; row < (block + 1) * Count / Blocks; row++)
        {
            Span<double> sample = Sample(row);
            for (int i = 0; i < _width; i++)
                TensorPrimitives.MultiplyAdd(sample, sample[i], gram.AsSpan(i * _width, _width), gram.AsSpan(i * _width, _width));
        }

        return gram;
    }

    private void KeepOnly(Predicate<int> isTrusted)
    {
        int kept = 0;
        for (int sample = 0; sample < _rows.Count; sample++)
        {
            if (isTrusted(_rows[sample]))
                Sample(sample).CopyTo(Sample(kept++));
        }

        CollectionsMarshal.SetCount(_samples, kept * _width);
    }

    /// <summary>Gives the features unit variance. Those after the constant lose their means; the innovations have none to lose.</summary>
    private (double[] Means, double[] Scales) Standardise()
    {
        var means = new double[_width];
        var scales = new double[_width];
        for (int row = 0; row < Count; row++)
            TensorPrimitives.MultiplyAdd(Sample(row), 1.0 / Count, means, means);

        means.AsSpan(..(Constant + 1)).Clear();
        means[^1] = 0;
        for (int row = 0; row < Count; row++)
        {
            TensorPrimitives.Subtract(Sample(row), means, Sample(row));
            TensorPrimitives.MultiplyAdd(Sample(row), Sample(row), scales, scales);
        }

        // A feature that is constant but for rounding must not be magnified.
        for (int i = 0; i < _width; i++)
        {
            double deviation = Math.Sqrt(scales[i] / Count);
            scales[i] = i == features ? 1 : deviation > 1e-9 * Math.Abs(means[i]) ? deviation : double.PositiveInfinity;
        }

        for (int row = 0; row < Count; row++)
            TensorPrimitives.Divide(Sample(row), scales, Sample(row));

        return (means, scales);
    }
}
