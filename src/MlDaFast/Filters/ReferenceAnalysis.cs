namespace MlDaFast;

/// <summary>The analysis as the paper's appendix states it, in plain loops. The fast filters are checked against it.</summary>
internal sealed class ReferenceAnalysis(Measurement measurement, int members)
{
    private readonly int[] _present = new int[measurement.Count];
    private readonly double[] _innovation = new double[measurement.Count];
    private readonly double[,] _anomalies = new double[measurement.Count, members];
    private readonly double[] _noiseFactor = new double[measurement.Noise.FullCovariance?.Length ?? 0];
    private readonly double[,] _precision = new double[members, members];
    private readonly double[,] _vectors = new double[members, members];
    private readonly double[,] _projected = new double[members, members];
    private readonly double[,] _weights = new double[members, members];
    private readonly double[] _background = new double[members];

    /// <summary>The ETKF or, given unit perturbations of the readings, the stochastic filter.</summary>
    public void Update(Ensemble ensemble, Ensemble predicted, ReadOnlySpan<double> reading, double inflation, Ensemble? perturbations)
    {
        int count = 0;
        for (int i = 0; i < reading.Length; i++)
        {
            if (!double.IsFinite(reading[i]))
                continue;
            double mean = Mean(predicted[i]);
            if (!double.IsFinite(mean))
                throw new NumericalException("The ensemble's predicted readings are not finite.");
            for (int k = 0; k < members; k++)
                _anomalies[count, k] = predicted[i][k] - mean;
            _innovation[count] = reading[i] - mean;
            _present[count] = i;
            count++;
        }

        if (count == 0)
            return;
        DivideByNoiseRoot(count);

        // (P̃ᵃ)⁻¹ = (E − 1) I / ρ + C Yᵇ, and C times the innovation that each member responds to.
        for (int j = 0; j < members; j++)
        {
            for (int k = 0; k < members; k++)
            {
                _precision[j, k] = j == k ? (members - 1) / inflation : 0;
                _projected[j, k] = 0;
                for (int i = 0; i < count; i++)
                {
                    double own = perturbations is null ? 0 : perturbations[i][k] - Math.Sqrt(inflation) * _anomalies[i, k];
                    _precision[j, k] += _anomalies[i, j] * _anomalies[i, k];
                    _projected[j, k] += _anomalies[i, j] * (_innovation[i] + own);
                }
            }
        }

        Diagonalise();
        FindWeights(perturbations is null ? null : Math.Sqrt(inflation));
        for (int variable = 0; variable < ensemble.Variables; variable++)
        {
            Span<double> values = ensemble[variable];
            double mean = Mean(values);
            values.CopyTo(_background);
            for (int k = 0; k < members; k++)
            {
                values[k] = mean;
                for (int j = 0; j < members; j++)
                    values[k] += (_background[j] - mean) * _weights[j, k];
            }
        }
    }

    private static double Mean(ReadOnlySpan<double> values)
    {
        double sum = 0;
        foreach (double value in values)
            sum += value;
        return sum / values.Length;
    }

    /// <summary>Wᵃ = [(E − 1) P̃ᵃ]^(1/2), or else a multiple of I, plus P̃ᵃ C times the innovations.</summary>
    private void FindWeights(double? plainInflation)
    {
        Array.Clear(_weights);
        for (int k = 0; k < members; k++)
        {
            _weights[k, k] += plainInflation ?? 0;
            for (int n = 0; n < members; n++)
            {
                double eigenvalue = _precision[n, n];
                double component = plainInflation is null ? Math.Sqrt((members - 1) / eigenvalue) * _vectors[k, n] : 0;
                for (int j = 0; j < members; j++)
                    component += _vectors[j, n] * _projected[j, k] / eigenvalue;
                for (int j = 0; j < members; j++)
                    _weights[j, k] += _vectors[j, n] * component;
            }
        }
    }

    private void DivideByNoiseRoot(int count)
    {
        bool correlated = _noiseFactor.Length > 0;
        for (int entry = 0; correlated && entry < count * count; entry++)
            _noiseFactor[entry] = measurement.Noise.Covariance(_present[entry / count], _present[entry % count]);
        if (correlated && !Backend.Reference.Solver.TryFactor(_noiseFactor.AsSpan(0, count * count), count, []))
            throw new NumericalException("The noise covariance is too close to singular. Lower its largest correlations.");

        for (int i = 0; i < count; i++)
        {
            for (int j = 0; correlated && j < i; j++)
            {
                _innovation[i] -= _noiseFactor[i * count + j] * _innovation[j];
                for (int k = 0; k < members; k++)
                    _anomalies[i, k] -= _noiseFactor[i * count + j] * _anomalies[j, k];
            }

            double deviation = correlated ? _noiseFactor[i * count + i] : measurement.Noise.Deviation(_present[i]);
            _innovation[i] /= deviation;
            for (int k = 0; k < members; k++)
                _anomalies[i, k] /= deviation;
        }
    }

    /// <summary>Jacobi rotations leave the precision's eigenvalues on its diagonal, and its eigenvectors as columns.</summary>
    private void Diagonalise()
    {
        double[,] a = _precision;
        double[,] v = _vectors;
        Array.Clear(v);
        for (int i = 0; i < members; i++)
            v[i, i] = 1;
        bool rotated = true;
        for (int sweep = 0; rotated && sweep < 50; sweep++)
        {
            rotated = false;
            for (int p = 0; p < members; p++)
            {
                for (int q = p + 1; q < members; q++)
                {
                    if (!(Math.Abs(a[p, q]) > 1e-16 * Math.Sqrt(Math.Abs(a[p, p] * a[q, q]))))
                        continue;
                    (double sine, double cosine) = Math.SinCos(0.5 * Math.Atan(2 * a[p, q] / (a[q, q] - a[p, p])));
                    for (int k = 0; k < members; k++)
                    {
                        (a[k, p], a[k, q]) = (cosine * a[k, p] - sine * a[k, q], sine * a[k, p] + cosine * a[k, q]);
                        (v[k, p], v[k, q]) = (cosine * v[k, p] - sine * v[k, q], sine * v[k, p] + cosine * v[k, q]);
                    }

                    for (int k = 0; k < members; k++)
                        (a[p, k], a[q, k]) = (cosine * a[p, k] - sine * a[q, k], sine * a[p, k] + cosine * a[q, k]);
                    a[p, q] = 0;
                    a[q, p] = 0;
                    rotated = true;
                }
            }
        }
    }
}
