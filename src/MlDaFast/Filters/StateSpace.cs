using System.Numerics.Tensors;

namespace MlDaFast;

/// <summary>Keeps states where a model's variables can be: within their bounds, and together on their circles.</summary>
internal sealed class StateSpace
{
    private readonly (int Variable, double Lowest, double Highest)[] _bounded;
    private readonly (int Variable, double Period)[] _periodic;

    private StateSpace((int, double, double)[] bounded, (int, double)[] periodic)
    {
        _bounded = bounded;
        _periodic = periodic;
    }

    /// <summary>Null if every variable is free.</summary>
    public static StateSpace? Of(Model model)
    {
        if (model.Traits is { Bounded: [], HasPeriods: false })
            return null;

        List<(int, double, double)> bounded = [];
        List<(int, double)> periodic = [];
        for (int variable = 0; variable < model.Dimension; variable++)
        {
            VariableTraits traits = model.TraitsOf(variable);
            if (traits.Lowest is not null || traits.Highest is not null)
                bounded.Add((variable, traits.Lowest ?? double.NegativeInfinity, traits.Highest ?? double.PositiveInfinity));

            if (traits.Period is { } period)
                periodic.Add((variable, period));
        }

        return new([.. bounded], [.. periodic]);
    }

    /// <summary>A difference, less the whole turns in it. A period of 0 is none.</summary>
    public static double Wrap(double difference, double period) =>
        period > 0 ? difference - period * Math.Round(difference / period) : difference;

    public void Clamp(Span<double> state)
    {
        foreach ((int variable, double lowest, double highest) in _bounded)
            state[variable] = Math.Clamp(state[variable], lowest, highest);
    }

    /// <summary>Bounds each member alone, which suits members that are separate forecasts.</summary>
    public void Clamp(Ensemble states)
    {
        foreach ((int variable, double lowest, double highest) in _bounded)
        {
            foreach (ref double value in states[variable])
                value = Math.Clamp(value, lowest, highest);
        }
    }

    /// <summary>
    /// Moves to the nearest ensemble within the bounds that has the same mean, or whose mean is on the bound that it had crossed.
    /// Clipping alone would turn the noise on a variable at its bound into a drift away from it.
    /// </summary>
    public void Project(Ensemble states)
    {
        foreach ((int variable, double lowest, double highest) in _bounded)
            Project(states[variable], lowest, highest);
    }

    /// <summary>Moves each member of a periodic variable to the turn nearest the members' mean direction.</summary>
    public void Gather(Ensemble states)
    {
        foreach ((int variable, double period) in _periodic)
        {
            Span<double> values = states[variable];
            if (!(TensorPrimitives.Max<double>(values) - TensorPrimitives.Min<double>(values) > period / 2))
                continue;

            double mean = TensorPrimitives.Sum<double>(values) / values.Length;
            double sines = 0;
            double cosines = 0;
            foreach (double value in values)
            {
                (double sine, double cosine) = Math.SinCos(Math.Tau * (value - mean) / period);
                sines += sine;
                cosines += cosine;
            }

            double centre = mean + period * Math.Atan2(sines, cosines) / Math.Tau;
            foreach (ref double value in values)
                value -= period * Math.Round((value - centre) / period);
        }
    }

    private static void Project(Span<double> values, double lowest, double highest)
    {
        // Each pass hands what clipping added back to the members that can still move, and stops at least one more of them.
        double shift = 0;
        for (int pass = 0; pass <= values.Length; pass++)
        {
            double added = 0;
            foreach (ref double value in values)
            {
                bool isStopped = shift > 0 ? value == lowest : shift < 0 && value == highest;
                double moved = isStopped ? value : value - shift;
                value = Math.Clamp(moved, lowest, highest);
                added += value - moved;
            }

            int free = added == 0 || !double.IsFinite(added) ? 0 : values.Length - values.Count(added > 0 ? lowest : highest);
            if (free == 0)
                return;

            shift = added / free;
        }
    }
}
