using System.Numerics.Tensors;

namespace MlDaFast;

/// <summary>The normal log-density of a row's accepted values, under the ensemble's prediction of them.</summary>
internal sealed class RowLikelihood(FilterSetup setup)
{
    /// <summary>No ensemble can tell the correlations of more values than this, so those are taken one by one.</summary>
    public const int MostJointReadings = 64;

    private readonly bool _isJoint = setup.Measurement.Count <= MostJointReadings && !setup.Model.Domain.IsSplit;
    private readonly int[] _present = new int[Math.Min(setup.Measurement.Count, MostJointReadings)];
    private readonly double[] _whitened = new double[Math.Min(setup.Measurement.Count, MostJointReadings)];
    private readonly double[] _factor = new double[setup.Measurement.Count <= MostJointReadings ? Square(setup.Measurement.Count) : 0];

    /// <param name="monitor">The last inspection.</param>
    /// <param name="predicted">The predictions that it inspected.</param>
    /// <param name="stretches">The factors by which it has since stretched them, if it has.</param>
    /// <param name="inflation">The factor on their covariance.</param>
    public double Of(InnovationMonitor monitor, Ensemble predicted, double[]? stretches, double inflation)
    {
        Domain domain = setup.Model.Domain;
        Noise noise = setup.Measurement.Noise;
        double total = 0;
        int count = 0;
        for (int i = 0; i < predicted.Variables; i++)
        {
            if (!double.IsFinite(monitor.Accepted[i]) || !domain.OwnsReading(i))
                continue;

            // One more row of the Cholesky factor takes out what the earlier values explain of this one.
            double innovation = monitor.Innovations[i];
            double variance = monitor.Deviations[i] * monitor.Deviations[i];
            Span<double> row = _isJoint ? _factor.AsSpan(count * predicted.Variables, count + 1) : default;
            for (int earlier = 0; earlier < count; earlier++)
            {
                int j = _present[earlier];
                double stretch = stretches is null ? 1 : stretches[i] * stretches[j];
                double entry = (inflation * Covariance(predicted[i], predicted[j]) + noise.Covariance(i, j)) / stretch;
                ReadOnlySpan<double> other = _factor.AsSpan(earlier * predicted.Variables, earlier + 1);
                for (int column = 0; column < earlier; column++)
                    entry -= row[column] * other[column];

                row[earlier] = entry / other[earlier];
                variance -= row[earlier] * row[earlier];
                innovation -= row[earlier] * _whitened[earlier];
            }

            // Rounding can take more than there is when two precise sensors read the same thing.
            double least = noise.FullCovariance is null ? noise.Deviation(i) / (stretches?[i] ?? 1) : 1e-8 * monitor.Deviations[i];
            double deviation = Math.Sqrt(Math.Max(variance, least * least));
            double whitened = innovation / deviation;
            total -= 0.5 * (whitened * whitened + Math.Log(Math.Tau)) + Math.Log(deviation);
            if (!_isJoint)
                continue;

            row[count] = deviation;
            _whitened[count] = whitened;
            _present[count++] = i;
        }

        return domain.Sum(total);
    }

    private static int Square(int count) => count * count;

    private static double Covariance(ReadOnlySpan<double> first, ReadOnlySpan<double> second)
    {
        double firstMean = TensorPrimitives.Sum(first) / first.Length;
        double secondMean = TensorPrimitives.Sum(second) / second.Length;
        double sum = 0;
        for (int member = 0; member < first.Length; member++)
            sum += (first[member] - firstMean) * (second[member] - secondMean);

        return sum / (first.Length - 1);
    }
}
