namespace MlDaFast;

/// <summary>
/// Advances an ensemble under a <see cref="Model"/>, without allocating, and leaves it within the model's bounds.
/// One thread may use it at a time.
/// </summary>
public abstract class Stepper
{
    /// <summary>The share of a row by which an interval may miss a whole number of rows, as times that were rounded do.</summary>
    private const double RowSlack = 1e-6;

    private readonly bool _usesTime;
    private readonly TraitTable? _bounds;
    private readonly Ensemble? _middleInputs;
    private Ensemble? _spare;

    /// <summary>Prepares to step <paramref name="members"/> states of <paramref name="model"/>.</summary>
    /// <exception cref="ArgumentException">The count is below 1.</exception>
    protected Stepper(Model model, int members)
        : this(model, members, keepsBounds: false)
    {
    }

    private protected Stepper(Model model, int members, bool keepsBounds)
    {
        ArgumentNullException.ThrowIfNull(model);
        Model = model;
        Members = Require.AtLeast(members, 1);
        _usesTime = model.UsesTime;
        _bounds = keepsBounds || model.Traits.Bounded.Length == 0 ? null : model.Traits;
        _middleInputs = model.InputCount > 0 && model.Hold != InputHold.Step ? new Ensemble(model.InputCount, members) : null;
    }

    /// <summary>The model that this steps.</summary>
    public Model Model { get; }

    /// <summary>The number of states that one call advances.</summary>
    public int Members { get; }

    /// <summary>Advances every member by one row, in place. A member that blows up does not disturb the others.</summary>
    /// <param name="states">The states.</param>
    /// <param name="inputs">Each member's known inputs, if the model has any. They are held over the row.</param>
    /// <exception cref="ArgumentException">An ensemble has the wrong shape, or the inputs are missing.</exception>
    /// <exception cref="InvalidOperationException">The model depends on the time, which only <see cref="Advance"/> is told.</exception>
    public void Step(Ensemble states, Ensemble? inputs = null)
    {
        Require.Shape(states, Model.Dimension, Members);
        if (Model.InputCount > 0)
            Require.Shape(inputs!, Model.InputCount, Members);
        if (_usesTime)
            ThrowForTime();

        StepCore(states, inputs);
        _bounds?.Clamp(states);
    }

    /// <summary>Advances every member over its own interval, in place.</summary>
    /// <exception cref="ArgumentException">A shape is wrong, or the model cannot take a step of that length.</exception>
    public void Advance(Ensemble states, StepInterval interval)
    {
        ArgumentNullException.ThrowIfNull(interval);
        Require.Shape(states, Model.Dimension, Members);
        Require.Length(interval.Values.Members, Members, nameof(interval));
        Require.Length(interval.InputCount, Model.InputCount, nameof(interval));
        if (_middleInputs is not null && interval.Curve is null)
            Require.Fail("The interval was made for a model that holds its inputs, but this model's inputs move between rows.");

        AdvanceCore(states, interval);
        _bounds?.Clamp(states);
    }

    /// <summary>
    /// <see cref="Advance"/>, with the shapes checked. By default it takes only whole rows, by repeating <see cref="StepCore"/>.
    /// Members of different lengths are stepped in turn, on a copy that is allocated when it is first needed.
    /// </summary>
    protected virtual void AdvanceCore(Ensemble states, StepInterval interval)
    {
        ReadOnlySpan<double> lengths = interval.Length;
        if (AreAll(lengths, lengths[0]))
        {
            AdvanceAlike(states, interval, lengths[0]);
            return;
        }

        _spare ??= new Ensemble(states.Variables, Members);
        for (int first = 0; first < Members; first++)
        {
            if (lengths[first] == 0 || lengths[..first].Contains(lengths[first]))
                continue;

            states.CopyTo(_spare);
            AdvanceAlike(_spare, interval, lengths[first]);
            for (int member = first; member < Members; member++)
            {
                if (lengths[member] == lengths[first])
                    _spare.CopyMemberTo(member, states);
            }
        }
    }

    /// <summary><see cref="Step"/>, with the shapes checked.</summary>
    protected abstract void StepCore(Ensemble states, Ensemble? inputs);

    private protected static bool AreAll(ReadOnlySpan<double> lengths, double length) =>
        !System.Runtime.InteropServices.MemoryMarshal.Cast<double, long>(lengths).ContainsAnyExcept(BitConverter.DoubleToInt64Bits(length));

    /// <summary>Advances every member by the same length. Inputs that move are held at their value in the middle of each row.</summary>
    private protected virtual void AdvanceAlike(Ensemble states, StepInterval interval, double length)
    {
        double rows = Math.Round(length / Model.TimeStep);
        if (!(Math.Abs(length / Model.TimeStep - rows) <= RowSlack && rows is >= 0 and <= SubstepPlan.MostSubsteps))
            ThrowForLength(length);

        for (int row = 0; row < rows; row++)
        {
            for (int input = 0; input < _middleInputs?.Variables; input++)
            {
                for (int member = 0; member < Members; member++)
                    _middleInputs[input][member] = interval.InputAt(input, member, (row + 0.5) / rows);
            }

            StepCore(states, _middleInputs ?? interval.Inputs);
        }
    }

    private static void ThrowForTime() =>
        throw new InvalidOperationException("This model depends on the time, so it must be stepped by Advance, with a StepInterval.");

    private void ThrowForLength(double length) => Require.Fail(FormattableString.Invariant(
        $"This model can step only by whole multiples of its time step, {Model.TimeStep}, but two rows are {length} apart."));
}
