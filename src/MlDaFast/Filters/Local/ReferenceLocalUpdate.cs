namespace MlDaFast;

/// <summary>The LETKF by its definition: at each point, the plain ETKF of tapered readings. Every point looks at every reading.</summary>
internal sealed class ReferenceLocalUpdate(
    Grid grid, Domain domain, Measurement measurement, GridPoint[] positions, int members, double halfWidth)
{
    private readonly ReferenceAnalysis _analysis = new(measurement, members);
    private readonly Ensemble _predicted = new(measurement.Count, members), _taperedPredicted = new(measurement.Count, members),
        _weights = new(members, members);
    private readonly double[] _taperedReading = new double[measurement.Count];
    private readonly double[] _background = new double[members];

    public void Update(Ensemble ensemble, Ensemble predicted, ReadOnlySpan<double> reading, double inflation)
    {
        predicted.CopyTo(_predicted);
        RequireFinite(reading);
        for (int first = domain.FirstOwned; first < domain.FirstOwned + domain.OwnedCount; first += grid.Fields)
        {
            FindWeights(grid.PointOf(first), reading, inflation);
            for (int copy = 0; copy < ensemble.Variables; copy += grid.Variables)
            {
                for (int field = 0; field < grid.Fields; field++)
                    Combine(ensemble[copy + first + field]);
            }
        }
    }

    private static double GaspariCohn(double z) =>
        z <= 1 ? -Math.Pow(z, 5) / 4 + Math.Pow(z, 4) / 2 + 5 * Math.Pow(z, 3) / 8 - 5 * z * z / 3 + 1
        : Math.Max(0, Math.Pow(z, 5) / 12 - Math.Pow(z, 4) / 2 + 5 * Math.Pow(z, 3) / 8 + 5 * z * z / 3 - 5 * z + 4 - 2 / (3 * z));

    private void RequireFinite(ReadOnlySpan<double> reading)
    {
        int failures = 0;
        for (int i = 0; i < reading.Length; i++)
        {
            foreach (double value in _predicted[i])
                failures += double.IsFinite(reading[i]) && !double.IsFinite(value) ? 1 : 0;
        }

        if (domain.Sum(failures) > 0)
            throw new NumericalException("The ensemble's predicted readings are not finite.");
    }

    /// <summary>An analysis is linear in the background, so its weights are what it makes of the identity.</summary>
    private void FindWeights(GridPoint point, ReadOnlySpan<double> reading, double inflation)
    {
        for (int i = 0; i < reading.Length; i++)
        {
            double z =
                double.Hypot(Separation(point.X, positions[i].X, grid.Width), Separation(point.Y, positions[i].Y, grid.Height)) / halfWidth;
            double scale = z < 2 ? Math.Sqrt(GaspariCohn(z)) : double.NaN;
            _taperedReading[i] = scale * reading[i];
            for (int k = 0; k < members; k++)
                _taperedPredicted[i][k] = scale * _predicted[i][k];
        }

        _weights.Padded.Clear();
        for (int k = 0; k < members; k++)
            _weights[k][k] = 1;
        _analysis.Update(_weights, _taperedPredicted, _taperedReading, inflation, perturbations: null);
    }

    private void Combine(Span<double> values)
    {
        values.CopyTo(_background);
        values.Clear();
        for (int k = 0; k < members; k++)
        {
            for (int member = 0; member < members; member++)
                values[member] += _background[k] * _weights[k][member];
        }
    }

    private double Separation(double from, double to, int extent) => grid.Periodic ? Math.IEEERemainder(to - from, extent) : to - from;
}
