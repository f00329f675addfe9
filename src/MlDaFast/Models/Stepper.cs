namespace MlDaFast;

/// <summary>Advances an ensemble under a <see cref="Model"/>, without allocating. One thread may use it at a time.</summary>
public abstract class Stepper
{
    /// <summary>Prepares to step <paramref name="members"/> states of <paramref name="model"/>.</summary>
    /// <exception cref="ArgumentException">The count is below 1.</exception>
    protected Stepper(Model model, int members)
    {
        ArgumentNullException.ThrowIfNull(model);
        (Model, Members) = (model, Require.AtLeast(members, 1));
    }

    /// <summary>The model that this steps.</summary>
    public Model Model { get; }

    /// <summary>The number of states that one call advances.</summary>
    public int Members { get; }

    /// <summary>Advances every member by one row, in place. A member that blows up does not disturb the others.</summary>
    /// <param name="states">The states.</param>
    /// <param name="inputs">Each member's known inputs, if the model has any.</param>
    /// <exception cref="ArgumentException">An ensemble has the wrong shape, or the inputs are missing.</exception>
    public void Step(Ensemble states, Ensemble? inputs = null)
    {
        Require.Shape(states, Model.Dimension, Members);
        if (Model.InputCount > 0)
            Require.Shape(inputs!, Model.InputCount, Members);
        StepCore(states, inputs);
    }

    /// <summary>Advances every member over its own interval, in place.</summary>
    /// <exception cref="ArgumentException">A shape is wrong, or the model cannot take a step of that length.</exception>
    public void Advance(Ensemble states, StepInterval interval)
    {
        ArgumentNullException.ThrowIfNull(interval);
        Require.Shape(states, Model.Dimension, Members);
        Require.Length(interval.Values.Members, Members, nameof(interval));
        Require.Length(interval.InputCount, Model.InputCount, nameof(interval));
        AdvanceCore(states, interval);
    }

    /// <summary><see cref="Advance"/>, with the shapes checked. A stepper that knows nothing of time can take only whole rows.</summary>
    protected virtual void AdvanceCore(Ensemble states, StepInterval interval)
    {
        foreach (double length in interval.Length)
        {
            if (length != Model.TimeStep && length != 0)
                Require.Fail("This model can step only by its own time step, so its rows must be evenly spaced.");
        }

        StepCore(states, interval.Inputs);
    }

    /// <summary><see cref="Step"/>, with the shapes checked.</summary>
    protected abstract void StepCore(Ensemble states, Ensemble? inputs);
}
