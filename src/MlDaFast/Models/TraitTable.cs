namespace MlDaFast;

/// <summary>What the traits of a model's variables ask of each step, gathered once.</summary>
internal sealed class TraitTable
{
    public TraitTable(Model model)
    {
        List<int> bounded = [];
        List<int> averaged = [];
        FirstAccumulator = model.Dimension;
        for (int variable = 0; variable < model.Dimension; variable++)
        {
            VariableTraits traits = model.TraitsOf(variable);
            if (traits.Lowest > double.NegativeInfinity || traits.Highest < double.PositiveInfinity)
                bounded.Add(variable);
            if (traits.IsAccumulator)
                FirstAccumulator = Math.Min(FirstAccumulator, variable);
            if (traits.IsMean)
                averaged.Add(variable);

            HasPeriods |= traits.Period is not null;
        }

        Bounded = [.. bounded];
        Averaged = [.. averaged];
        IsPlain = bounded.Count == 0 && FirstAccumulator == model.Dimension;
        IEnumerable<VariableTraits> all = Enumerable.Range(0, bounded.Count > 0 ? model.Dimension : 0).Select(model.TraitsOf);
        Lowest = [.. all.Select(traits => traits.Lowest ?? double.NegativeInfinity)];
        Highest = [.. all.Select(traits => traits.Highest ?? double.PositiveInfinity)];
    }

    /// <summary>The variables that have a bound.</summary>
    public int[] Bounded { get; }

    /// <summary>Every variable's least value; empty if none has a bound.</summary>
    public double[] Lowest { get; }

    /// <summary>Every variable's greatest value; empty if none has a bound.</summary>
    public double[] Highest { get; }

    /// <summary>The number of variables that are not accumulators.</summary>
    public int FirstAccumulator { get; }

    /// <summary>The accumulators that end a step divided by its length.</summary>
    public int[] Averaged { get; }

    /// <summary>Whether any variable is periodic.</summary>
    public bool HasPeriods { get; }

    /// <summary>Whether a step has nothing to do for any variable but advance it.</summary>
    public bool IsPlain { get; }

    /// <summary>Moves a state to the nearest one within the bounds. NaN stays NaN.</summary>
    public void Clamp(Span<double> state)
    {
        foreach (int variable in Bounded)
            state[variable] = Math.Clamp(state[variable], Lowest[variable], Highest[variable]);
    }

    /// <summary>The same for every member.</summary>
    public void Clamp(Ensemble states)
    {
        foreach (int variable in Bounded)
        {
            foreach (ref double value in states[variable])
                value = Math.Clamp(value, Lowest[variable], Highest[variable]);
        }
    }
}
