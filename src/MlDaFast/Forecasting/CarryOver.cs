namespace MlDaFast;

/// <summary>
/// What a forecaster's last errors say of its next ones. A real system's errors keep their sign for a while, and a filter assumes that
/// they do not. So for the first few leads a regression shifts each measured variable as it is shown. The forecast itself runs on
/// unshifted, and a long one cannot suffer. It is immutable and safe to share.
/// </summary>
/// <param name="Readings">The readings whose variables it shifts.</param>
/// <param name="Weights">By lead and by reading: a weight for each of <see cref="RecentErrors"/>' features, and the largest shift.</param>
/// <param name="LastHistory">The <see cref="RecentErrors.History"/> at the end of the rows that it was fitted to.</param>
internal sealed record CarryOver(int[] Readings, double[] Weights, double[] LastHistory)
{
    /// <exception cref="InvalidDataException">The snapshot is damaged, or does not fit the filter.</exception>
    public static CarryOver Import(Snapshot snapshot, EnsembleFilter filter)
    {
        int[] readings = snapshot.Integers("readings");
        if (!readings.SequenceEqual(RecentErrors.ReadingsOf(filter.Measurement)) || readings.Length == 0)
            throw snapshot.Invalid("readings", "does not fit the measurement");

        var errors = new RecentErrors(filter, readings);
        int leadLength = readings.Length * (errors.FeatureCount + 1);
        double[] weights = snapshot.Array("weights", snapshot.Array("weights").Length / leadLength * leadLength);
        return new(readings, weights, snapshot.Array("history", errors.History.Length));
    }

    public void Export(Snapshot snapshot, RecentErrors errors)
    {
        snapshot.Add("readings", Array.ConvertAll(Readings, reading => (double)reading));
        snapshot.Add("weights", [.. Weights]);
        snapshot.Add("history", [.. errors.History]);
    }

    /// <summary>Whether it shifts anything at a lead.</summary>
    public bool Reaches(int lead, RecentErrors errors) => lead <= Weights.Length / (Readings.Length * (errors.FeatureCount + 1));

    /// <summary>Shifts all the members of a forecast alike, at a lead that it <see cref="Reaches"/>.</summary>
    public void Shift(Ensemble shown, int lead, StepInterval interval, RecentErrors errors)
    {
        int length = errors.FeatureCount + 1;
        Span<double> features = stackalloc double[errors.FeatureCount];
        Span<double> forecasts = stackalloc double[Readings.Length];
        errors.GetForecasts(shown, forecasts);
        for (int target = 0; target < Readings.Length; target++)
        {
            ReadOnlySpan<double> weights = Weights.AsSpan(((lead - 1) * Readings.Length + target) * length, length);
            errors.GetFeatures(target, forecasts, interval, features);
            double shift = 0;
            double limit = weights[^1];
            for (int feature = 0; feature < features.Length; feature++)
            {
                shift += weights[feature] * features[feature];
                limit += feature < RecentErrors.Depth ? Math.Abs(weights[feature] * features[feature]) : 0;
            }

            // Larger errors carry over in proportion. For the other features, a straight line is no guide beyond the rows.
            shift = Math.Min(Math.Max(shift, -limit), limit);
            foreach (ref double value in shown[errors.VariableOf(target)])
                value += shift;
        }
    }
}
