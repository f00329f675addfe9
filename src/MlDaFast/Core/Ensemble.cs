namespace MlDaFast;

/// <summary>
/// Many states of one system, stored variable by variable with the members side by side,
/// so that one vector instruction advances several members.
/// </summary>
public sealed class Ensemble
{
    private readonly AlignedBuffer _values;

    /// <summary>Creates an ensemble of zeros.</summary>
    /// <exception cref="ArgumentException">A size is below 1, or the ensemble is too large for one array.</exception>
    public Ensemble(int variables, int members)
        : this(Require.AtLeast(variables, 1), Require.AtLeast(members, 1), Allocate(variables, members))
    {
    }

    private Ensemble(int variables, int members, AlignedBuffer values)
    {
        Variables = variables;
        Members = members;
        Stride = AlignedBuffer.Pad(members);
        _values = values;
    }

    /// <summary>The number of variables in each member.</summary>
    public int Variables { get; }

    /// <summary>The number of members (the paper's E).</summary>
    public int Members { get; }

    /// <summary>Doubles from one variable to the next: whole cache lines. The spare lanes may hold anything, NaN too.</summary>
    internal int Stride { get; }

    /// <summary>All the storage, spare lanes included.</summary>
    internal Span<double> Padded => _values.Span;

    /// <summary>One variable's value in every member.</summary>
    /// <exception cref="ArgumentOutOfRangeException">There is no such variable.</exception>
    public Span<double> this[int variable] => _values.Span.Slice(Require.Index(variable, Variables) * Stride, Members);

    /// <summary>Copies one member out to <paramref name="state"/>.</summary>
    /// <exception cref="ArgumentException">There is no such member, or the span is not <see cref="Variables"/> long.</exception>
    public void GetMember(int member, Span<double> state)
    {
        ReadOnlySpan<double> values = From(member, state.Length);
        for (int variable = 0; variable < state.Length; variable++)
            state[variable] = values[variable * Stride];
    }

    /// <summary>Overwrites one member with <paramref name="state"/>.</summary>
    /// <exception cref="ArgumentException">There is no such member, or the span is not <see cref="Variables"/> long.</exception>
    public void SetMember(int member, ReadOnlySpan<double> state)
    {
        Span<double> values = From(member, state.Length);
        for (int variable = 0; variable < state.Length; variable++)
            values[variable * Stride] = state[variable];
    }

    /// <summary>Sets every member to <paramref name="state"/>.</summary>
    /// <exception cref="ArgumentException">The span is not <see cref="Variables"/> long.</exception>
    public void Fill(ReadOnlySpan<double> state)
    {
        Require.Length(state.Length, Variables, nameof(state));
        for (int variable = 0; variable < state.Length; variable++)
            _values.Span.Slice(variable * Stride, Stride).Fill(state[variable]);
    }

    /// <summary>Overwrites an ensemble of the same shape with this one.</summary>
    /// <exception cref="ArgumentException">The shapes differ.</exception>
    public void CopyTo(Ensemble destination)
    {
        Require.Shape(destination, Variables, Members);
        Padded.CopyTo(destination.Padded);
    }

    /// <summary>Overwrites one member of an ensemble of the same shape with this one's.</summary>
    internal void CopyMemberTo(int member, Ensemble destination)
    {
        Span<double> from = Padded;
        Span<double> to = destination.Padded;
        for (int at = member; at < from.Length; at += Stride)
            to[at] = from[at];
    }

    /// <summary>A view of some variables that shares this ensemble's storage.</summary>
    internal Ensemble Slice(int firstVariable, int variables) =>
        new(variables, Members, _values.Slice(firstVariable * Stride, variables * Stride));

    internal ref double GetPinnableReference() => ref _values.GetPinnableReference();

    private static AlignedBuffer Allocate(int variables, int members) =>
        new((long)variables * AlignedBuffer.Pad(Require.ArrayLength(members)));

    private Span<double> From(int member, int stateLength)
    {
        Require.Length(stateLength, Variables, "state");
        return _values.Span[Require.Index(member, Members)..];
    }
}
