using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>Compares each reading with the ensemble's prediction, to reject outliers and to notice a filter that has lost the state.</summary>
internal sealed class InnovationMonitor(FilterSetup setup)
{
    // A value is surprising if it is far from the prediction both for the filter's own uncertainty and for the signal's size.
    // The second test keeps an overconfident filter that still tracks well from counting as lost.
    private const double SurprisingDeviations = 3;
    private const double SurprisingShareOfSignal = 0.25;

    // Three surprises in a row from a lone sensor cross this level; one or two outliers do not.
    private const double Smoothing = 0.125;
    private const double LostLevel = 0.3;

    private readonly double[] _innovations = new double[setup.Measurement.Count];
    private readonly double[] _deviations = new double[setup.Measurement.Count];
    private readonly double[] _accepted = new double[setup.Measurement.Count];

    public ReadOnlySpan<double> Innovations => _innovations;

    public ReadOnlySpan<double> Deviations => _deviations;

    /// <summary>The reading, with NaN for the values that the gate rejected.</summary>
    public ReadOnlySpan<double> Accepted => _accepted;

    /// <summary>The recent share of surprising values.</summary>
    public double Surprise { get; set; }

    public bool IsLost => Surprise > LostLevel;

    /// <summary>The last innovations' root mean square, as a share of the readings' typical variation, and at most 1.</summary>
    public double RelativeError { get; private set; }

    public int Present { get; private set; }

    public int Missing { get; private set; }

    public int Rejected { get; private set; }

    /// <summary>False if the prediction of a present value is not finite.</summary>
    public bool Inspect(Ensemble predicted, ReadOnlySpan<double> reading, bool gated)
    {
        Domain domain = setup.Model.Domain;
        Noise noise = setup.Measurement.Noise;
        double gate = gated && setup.Settings.Gate is > 0 and double limit ? limit : double.PositiveInfinity, inflation = setup.Inflation;
        double present = 0, missing = 0, surprising = 0, rejected = 0, broken = 0, squares = 0;
        Rows.Moments(predicted, _innovations, _deviations);
        for (int i = 0; i < reading.Length; i++)
        {
            double noiseDeviation = noise.Deviation(i), deviation = Math.Sqrt(inflation * _deviations[i] + noiseDeviation * noiseDeviation);
            bool isPresent = double.IsFinite(reading[i]);
            double innovation = isPresent ? reading[i] - _innovations[i] : double.NaN, size = Math.Abs(innovation);
            (_innovations[i], _deviations[i], _accepted[i]) = (innovation, deviation, size > gate * deviation ? double.NaN : reading[i]);
            if (domain.IsSplit && !domain.OwnsReading(i))
                continue;
            if (!isPresent)
            {
                missing++;
                continue;
            }

            double relative = double.MinNative(size / setup.Climate.ReadingVariation[i], 1);
            present++;
            squares += relative * relative;
            surprising += size > SurprisingDeviations * deviation && relative > SurprisingShareOfSignal ? 1 : 0;
            rejected += size > gate * deviation ? 1 : 0;
            broken += double.IsFinite(deviation) ? 0 : 1;
        }

        Span<double> sums = [present, missing, surprising, rejected, broken, squares];
        domain.Sum(sums);
        (Present, Missing, Rejected) = ((int)(sums[0] - sums[3]), (int)(sums[1] + sums[3]), (int)sums[3]);
        if (sums[0] > 0)
        {
            // Rejections count as surprises, or a gate could lock a drifting filter out for good.
            Surprise += Smoothing * (Math.Max(sums[2], sums[3]) / sums[0] - Surprise);
            RelativeError = Math.Sqrt(sums[5] / sums[0]);
        }

        return sums[4] == 0;
    }
}
