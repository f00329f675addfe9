using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>Readings of which some are expressions of the state.</summary>
/// <param name="variables">The variable that each reading measures directly, or −1 where it is the tape's next result.</param>
/// <param name="tape">The other readings.</param>
/// <param name="stateSize">The number of variables that the expressions were written for.</param>
internal sealed class ExpressionOperator(int[] variables, Tape tape, int stateSize) : MeasurementOperator(variables.Length)
{
    private readonly int[] _computed = [.. Enumerable.Range(0, variables.Length).Where(reading => variables[reading] < 0)];

    public override int VariableOf(int reading) => variables[reading];

    public override int WorkspaceLength(int dimension) => tape.WorkspaceLength;

    public override void RequireDimension(int dimension) => Require.Length(dimension, stateSize, "The measured state");

    public override unsafe void Apply(Ensemble states, Ensemble predicted, Span<double> workspace)
    {
        for (int reading = 0; reading < variables.Length; reading++)
        {
            if (variables[reading] >= 0)
                states[variables[reading]].CopyTo(predicted[reading]);
        }

        tape.LoadConstants(workspace);
        fixed (double* registers = workspace[..tape.WorkspaceLength])
        {
            for (int first = 0; first < states.Members; first += Tape.Width)
            {
                int members = Math.Min(Tape.Width, states.Members - first);
                for (int source = 0; source < tape.Sources.Length; source++)
                    states[tape.Sources[source]].Slice(first, members).CopyTo(workspace[(source * Tape.Width)..]);
                if (Lanes512.IsSupported)
                    tape.Run<Lanes512>(registers, members);
                else
                    tape.Run<PortableLanes>(registers, members);
                for (int result = 0; result < _computed.Length; result++)
                    workspace.Slice(tape.FirstResult + result * Tape.Width, members).CopyTo(predicted[_computed[result]][first..]);
            }
        }
    }
}
