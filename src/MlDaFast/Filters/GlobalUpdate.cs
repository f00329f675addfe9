using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>What the ETKF and the stochastic filter share: one whitened analysis of all readings, applied to every variable.</summary>
internal sealed unsafe class GlobalUpdate(Measurement measurement, int members)
{
    private readonly AlignedBuffer _anomalies = new((long)measurement.Count * AlignedBuffer.Pad(members));
    private readonly AlignedBuffer _innovations = new(measurement.Count);

    public Whitener Whitener { get; } = new(measurement);

    public EnsembleTransform Transform { get; } = new(members, measurement.Count);

    /// <summary>R^(−1/2) Yᵇ, a padded row for each present reading.</summary>
    public ReadOnlySpan<double> Anomalies => _anomalies.Span;

    /// <summary>R^(−1/2) (y − ȳᵇ) for each present reading.</summary>
    public ReadOnlySpan<double> Innovations => _innovations.Span;

    /// <summary>Finds the ETKF's weights; false if no reading is present.</summary>
    public bool Prepare(Ensemble predicted, ReadOnlySpan<double> reading, double inflation)
    {
        Whitener.Select(reading);
        ReadOnlySpan<int> present = Whitener.Present;
        if (present.IsEmpty)
            return false;
        fixed (double* source = predicted, anomalies = _anomalies, innovations = _innovations)
        {
            for (int i = 0; i < present.Length; i++)
            {
                Rows.Centre(
                    source + (nint)present[i] * predicted.Stride, 1, members, 1, innovations + i, anomalies + (nint)i * predicted.Stride);
                innovations[i] = reading[present[i]] - innovations[i];
            }

            Whitener.Whiten(_anomalies.Span, predicted.Stride);
            Whitener.Whiten(_innovations.Span, 1);
            Transform.Compute(anomalies, innovations, present.Length, inflation);
        }

        return true;
    }

    public void Apply(Ensemble ensemble)
    {
        fixed (double* rows = ensemble)
            Transform.Apply(rows, ensemble.Variables);
    }
}
