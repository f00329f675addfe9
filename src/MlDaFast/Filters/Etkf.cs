namespace MlDaFast;

/// <summary>The ensemble transform Kalman filter's analysis, with the symmetric root (Hunt, Kostelich and Szunyogh 2007).</summary>
public sealed class Etkf : Analysis
{
    private readonly ReferenceAnalysis? _reference;
    private readonly GlobalUpdate? _update;

    /// <summary>Prepares the analysis, on <see cref="Backend.Simd"/> by default.</summary>
    /// <exception cref="ArgumentException">There are fewer than two members.</exception>
    public Etkf(Measurement measurement, int members, Backend? backend = null)
        : base(measurement, members)
    {
        if (backend is { IsReference: true })
            _reference = new ReferenceAnalysis(measurement, members);
        else
            _update = new GlobalUpdate(measurement, members);
    }

    /// <inheritdoc/>
    protected override void UpdateCore(Ensemble ensemble, Ensemble predicted, ReadOnlySpan<double> reading, double inflation, long seed)
    {
        if (_update is null)
            _reference!.Update(ensemble, predicted, reading, inflation, perturbations: null);
        else if (_update.Prepare(predicted, reading, inflation))
            _update.Apply(ensemble);
    }
}
