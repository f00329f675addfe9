namespace MlDaFast;

/// <summary>
/// Says which names of a scope are constants, and where the others come from. The sources are numbered: the variables,
/// the accumulators, the known inputs, the <see cref="Varied"/> parameters, and last the time.
/// </summary>
/// <param name="Scope">The names.</param>
/// <param name="Variables">How many of them are variables.</param>
/// <param name="Parameters">The value of each parameter.</param>
internal sealed record Binding(Scope Scope, int Variables, double[] Parameters)
{
    /// <summary>The variables that follow the named ones in the state. No expression can read them.</summary>
    public int Accumulators { get; init; }

    /// <summary>The parameters, by index, that each member has its own value of.</summary>
    public int[] Varied { get; init; } = [];

    public int Dimension => Variables + Accumulators;

    /// <summary>The source after the known inputs.</summary>
    public int FirstVaried => FirstParameter + Accumulators;

    public int TimeSource => FirstVaried + Varied.Length;

    private int FirstParameter => Scope.FirstLet - Parameters.Length;

    /// <summary>The source of a slot that is not a named value; −1 if it is a constant.</summary>
    public int SourceOf(int slot)
    {
        if (slot < FirstParameter)
            return slot < Variables ? slot : slot + Accumulators;

        return Array.IndexOf(Varied, slot - FirstParameter) is >= 0 and int varied ? FirstVaried + varied : -1;
    }

    /// <summary>The value of a slot that is a constant.</summary>
    public double ValueOf(int slot) => Parameters[slot - FirstParameter];

    /// <summary>Writes what <see cref="Expression.Evaluate"/> needs: a value for each name of the scope, and the time.</summary>
    public void FillSlots(ReadOnlySpan<double> sources, Span<double> slots)
    {
        slots[^1] = sources[TimeSource];
        for (int slot = 0; slot < Scope.FirstLet; slot++)
            slots[slot] = SourceOf(slot) is >= 0 and int source ? sources[source] : ValueOf(slot);

        for (int let = 0; let < Scope.Lets.Count; let++)
            slots[Scope.FirstLet + let] = Scope.Lets[let].Evaluate(slots);
    }
}
