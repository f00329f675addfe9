namespace MlDaFast;

/// <summary>
/// A few numbers that tell one model or measurement from another: weighted sums of what it makes of a filter's state.
/// They let a saved forecaster refuse code that is not what it was trained with.
/// </summary>
internal sealed class Fingerprint(EnsembleFilter filter)
{
    /// <summary>Far above the rounding by which machines differ in one step.</summary>
    private const double Tolerance = 1e-8;

    /// <summary>The second state lies up to this share of each variable's variation away, as the mean may be at rest.</summary>
    private const double Offset = 0.1;

    /// <summary>Whether two sets of sums agree. An empty one, of code that does not repeat itself, agrees with any.</summary>
    public static bool Agree(double[] saved, double[] own) =>
        saved.Length == 0 || (saved.Length == own.Length && Math.Abs(saved[0] - own[0]) <= Tolerance * (1 + Math.Abs(own[1])));

    /// <summary>Sums one step of a model; empty if two tries differ.</summary>
    public double[] Of(Model model) => Repeatable(() =>
    {
        Ensemble states = States();
        model.CreateStepper(states.Members).Advance(states, Interval(model));
        return Sum(states, filter.Setup.Climate.Variation);
    });

    /// <summary>Sums the predicted readings and their noise.</summary>
    public double[] Of(Measurement measurement) => Repeatable(() =>
    {
        Ensemble states = States();
        Ensemble readings = new Sensor(measurement, states.Variables, states.Members).Predict(states, Interval(filter.Model));
        double[] variation = filter.Setup.Climate.ReadingVariation;
        for (int i = 0; i < measurement.Count; i++)
        {
            double correlations = measurement.Noise.FullCovariance is null ? 0 : Enumerable.Range(0, i).Sum(
                j => (1 + j) * measurement.Noise.Covariance(i, j) / (measurement.Noise.Deviation(i) * measurement.Noise.Deviation(j)));
            readings[i][0] += variation[i] * (Math.Log(measurement.Noise.DeviationAt(i, readings[i][1])) + correlations);
        }

        return Sum(readings, variation);
    });

    private static double[] Repeatable(Func<double[]> sums) => sums() is var first && first.SequenceEqual(sums()) ? first : [];

    /// <summary>The weighted sum of the finite values, and the sum of their magnitudes.</summary>
    private static double[] Sum(Ensemble values, double[] scales)
    {
        var random = new SeededRandom(1);
        double[] sums = [0, 0];
        for (int row = 0; row < values.Variables; row++)
        {
            foreach (double value in values[row])
            {
                double term = (1 + random.NextUniform()) * value / scales[row];
                sums[0] += double.IsFinite(term) ? term : 0;
                sums[1] += double.IsFinite(term) ? Math.Abs(term) : 0;
            }
        }

        return double.IsFinite(sums[1]) ? sums : [];
    }

    private Ensemble States()
    {
        var random = new SeededRandom(0);
        var states = new Ensemble(filter.Model.Dimension, 2);
        states.Fill(filter.Rows > 0 ? filter.Mean : filter.Setup.Climate.Start);
        for (int variable = 0; variable < states.Variables; variable++)
            states[variable][1] += Offset * random.NextUniform() * filter.Setup.Climate.Variation[variable];

        filter.Space?.Clamp(states);
        return states;
    }

    private StepInterval Interval(Model model)
    {
        var interval = new StepInterval(model, 2);
        interval.Start.Fill(filter.Time);
        interval.Inputs?.Fill(filter.HeldInputs);
        interval.EndInputs?.Fill(filter.HeldInputs);
        return interval;
    }
}
