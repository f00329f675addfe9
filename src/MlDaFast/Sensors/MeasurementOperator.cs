namespace MlDaFast;

/// <summary>The readings that states would give without noise (the paper's H). It is immutable and safe to share.</summary>
internal abstract class MeasurementOperator(int count)
{
    public int Count { get; } = Require.AtLeast(count, 1, "The number of readings");

    /// <summary>Whether a reading depends on the time or on a known input.</summary>
    public virtual bool NeedsInterval => false;

    /// <summary>The period of a reading that is not a variable, if it has one.</summary>
    public virtual double? PeriodOf(int reading) => null;

    /// <summary>The variable that a reading measures directly, or −1 if it is some other function of the state.</summary>
    public virtual int VariableOf(int reading) => -1;

    /// <summary>The scratch doubles that <see cref="Apply"/> needs; they start on a cache line.</summary>
    public virtual int WorkspaceLength(int dimension) => 0;

    /// <summary>Throws <see cref="ArgumentException"/> if the operator cannot apply to states of this size.</summary>
    public virtual void RequireDimension(int dimension)
    {
    }

    /// <summary>Predicts the readings at the end of an interval, which may be null unless <see cref="NeedsInterval"/>.</summary>
    public abstract void Apply(Ensemble states, StepInterval? interval, Ensemble predicted, Span<double> workspace);
}

internal sealed class SelectionOperator(int[] variables) : MeasurementOperator(variables.Length)
{
    public override int VariableOf(int reading) => variables[reading];

    public override void RequireDimension(int dimension)
    {
        foreach (int variable in variables)
        {
            if ((uint)variable >= (uint)dimension)
                Require.Fail($"Variable {variable} is measured, but the model's variables are 0 to {dimension - 1}.");
        }
    }

    public override void Apply(Ensemble states, StepInterval? interval, Ensemble predicted, Span<double> workspace) =>
        Copy(states, predicted, 0, Count);

    public void Copy(Ensemble states, Ensemble predicted, int firstReading, int count)
    {
        for (int reading = firstReading; reading < firstReading + count; reading++)
            states[variables[reading]].CopyTo(predicted[reading]);
    }
}

internal sealed class MatrixOperator(double[] matrix, int count) : MeasurementOperator(count)
{
    public override void RequireDimension(int dimension) =>
        Require.Length(matrix.Length / Count, dimension, "Each row of the measurement matrix");

    public override unsafe void Apply(Ensemble states, StepInterval? interval, Ensemble predicted, Span<double> workspace)
    {
        fixed (double* entries = matrix, source = states, destination = predicted)
            Kernels.MatrixProduct.Multiply(new(entries, states.Variables), source, destination, Count, states.Variables, states.Stride);
    }
}

internal sealed class FunctionOperator(MeasureFunction measure, int count) : MeasurementOperator(count)
{
    public override int WorkspaceLength(int dimension) => dimension + Count;

    public override void Apply(Ensemble states, StepInterval? interval, Ensemble predicted, Span<double> workspace)
    {
        Span<double> state = workspace[..states.Variables];
        Span<double> reading = workspace.Slice(states.Variables, Count);
        for (int member = 0; member < states.Members; member++)
        {
            states.GetMember(member, state);
            measure(state, reading);
            predicted.SetMember(member, reading);
        }
    }
}

internal sealed class TimedFunctionOperator(StateFunction measure, int count, int inputCount) : MeasurementOperator(count)
{
    public override bool NeedsInterval => true;

    public override int WorkspaceLength(int dimension) => dimension + Count + inputCount;

    public override void Apply(Ensemble states, StepInterval? interval, Ensemble predicted, Span<double> workspace)
    {
        Span<double> state = workspace[..states.Variables];
        Span<double> reading = workspace.Slice(states.Variables, Count);
        Span<double> inputs = workspace.Slice(states.Variables + Count, inputCount);
        Require.Length(interval!.InputCount, inputCount, "Each row of the model's inputs");
        for (int member = 0; member < states.Members; member++)
        {
            states.GetMember(member, state);
            interval.EndInputs?.GetMember(member, inputs);
            measure(state, inputs, interval.Start[member] + interval.Length[member], reading);
            predicted.SetMember(member, reading);
        }
    }
}
