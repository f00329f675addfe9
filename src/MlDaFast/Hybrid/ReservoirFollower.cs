namespace MlDaFast;

/// <summary>
/// Drives one member's reservoirs with a sequence of estimates, on any clock, so that a forecast can start from the last.
/// </summary>
internal class ReservoirFollower
{
    public ReservoirFollower(HybridLayout layout, Backend backend, bool followsModel)
    {
        Layout = layout;
        Memory = new(layout, 1, backend);
        Path = new(layout, backend, followsModel);
        Interval = new(layout.Model, 1);
    }

    public HybridLayout Layout { get; }

    /// <summary>The reservoirs, which have seen every estimate but the last. Clear them where a run starts.</summary>
    public ReservoirBank Memory { get; }

    protected MeanPath Path { get; }

    protected StepInterval Interval { get; }

    /// <summary>Null if the model remembers nothing.</summary>
    public static ReservoirFollower? For(Model model, Backend backend) => (model as CorrectedModel)?.CreateFollower(backend);

    /// <summary>Follows the way from the row before <paramref name="row"/> to that row, which is not the first of its run.</summary>
    public void Follow(ReadOnlySpan<double> state, ReadOnlySpan<double> next, Recording recording, int row)
    {
        Interval.Fill(recording, row);
        Follow(state, next);
    }

    /// <summary>The same over the interval of the first member.</summary>
    public void Follow(ReadOnlySpan<double> state, ReadOnlySpan<double> next, StepInterval interval)
    {
        interval.ShareFirstWith(Interval);
        Follow(state, next);
    }

    protected void Follow(ReadOnlySpan<double> state, ReadOnlySpan<double> next)
    {
        if (Interval.Length[0] == Layout.Model.TimeStep || !Path.TryBegin(state, Interval, next))
        {
            Memory.Follow(state, Path.InputsOf(Interval));
            return;
        }

        while (Path.MoveNext())
        {
            if (Path.Clock.Ticks[0])
                Memory.Follow(Path.State, Path.InputsOf(Path.Clock.Piece));
        }
    }
}
