namespace MlDaFast;

/// <summary>The rough first state that a user gave a model.</summary>
internal sealed class FirstState
{
    private readonly double[] _values;

    public FirstState(ReadOnlySpan<double> start)
    {
        Require.Finite(start);
        _values = start.ToArray();
    }

    public void CopyTo(Span<double> state)
    {
        Require.Length(state.Length, _values.Length, nameof(state));
        _values.CopyTo(state);
    }
}
