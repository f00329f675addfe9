using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>
/// The ensemble Kalman filter with perturbed readings (Burgers, van Leeuwen and Evensen 1998).
/// The perturbations are centred, so the mean is the Kalman filter's exactly.
/// </summary>
public sealed class StochasticEnkf : Analysis
{
    private readonly ReferenceAnalysis? _reference;
    private readonly GlobalUpdate _update;
    private readonly Ensemble _perturbations;
    private readonly Ensemble _weights;
    private readonly Ensemble _scratch;

    /// <summary>Prepares the analysis, on <see cref="Backend.Simd"/> by default.</summary>
    /// <exception cref="ArgumentException">There are fewer than two members.</exception>
    public StochasticEnkf(Measurement measurement, int members, Backend? backend = null)
        : base(measurement, members)
    {
        _reference = backend is { IsReference: true } ? new ReferenceAnalysis(measurement, members) : null;
        _update = new GlobalUpdate(measurement, members);
        _perturbations = new(measurement.Count, members);
        _weights = new(members, members);
        _scratch = new(members, members);
    }

    /// <inheritdoc/>
    protected override unsafe void UpdateCore(
        Ensemble ensemble, Ensemble predicted, ReadOnlySpan<double> reading, double inflation, long seed)
    {
        DrawPerturbations(seed);
        if (_reference is not null)
        {
            _reference.Update(ensemble, predicted, reading, inflation, _perturbations);
            return;
        }

        if (!_update.Prepare(predicted, reading, inflation))
            return;
        double rootInflation = Math.Sqrt(inflation);
        for (int i = 0; i < _update.Whitener.Count; i++)
        {
            Span<double> innovations = _perturbations[i];
            for (int member = 0; member < Members; member++)
                innovations[member] += _update.Innovations[i] - rootInflation * _update.Anomalies[i * ensemble.Stride + member];
        }

        fixed (double* innovations = _perturbations, weights = _weights, scratch = _scratch)
        {
            _update.Transform.Gain(innovations, ensemble.Stride, weights, scratch);
            Rows.ScalePlusDiagonal(weights, Members, 1, rootInflation, weights);
        }

        _update.Transform.UseWeights(_weights.Padded);
        _update.Apply(ensemble);
    }

    private unsafe void DrawPerturbations(long seed)
    {
        var random = new SeededRandom(seed);
        for (int i = 0; i < _perturbations.Variables; i++)
        {
            foreach (ref double value in _perturbations[i])
                value = random.NextNormal();
            double mean;
            fixed (double* row = _perturbations[i])
                Rows.Centre(row, 1, Members, 1, &mean, row);
        }
    }
}
