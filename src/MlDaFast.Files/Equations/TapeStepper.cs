using System.Runtime.CompilerServices;
using MlDaFast.Kernels;

namespace MlDaFast.Files;

/// <summary>Runge–Kutta steps that stay in a tape's registers: members are copied in once a row, and out once.</summary>
internal sealed unsafe class TapeStepper : Stepper
{
    private const int Width = Tape.Width;

    private readonly Tape _tape;
    private readonly int _substeps;
    private readonly double _step;
    private readonly AlignedBuffer _registers;
    private readonly AlignedBuffer _sums;

    public TapeStepper(EquationModel model, int members)
        : base(model, members)
    {
        (_tape, _substeps, _step) = (model.Tape, model.Substeps, model.TimeStep / model.Substeps);
        (_registers, _sums) = (new AlignedBuffer(_tape.WorkspaceLength), new AlignedBuffer(2L * Width * model.Dimension));
        _tape.LoadConstants(_registers.Span);
    }

    protected override void StepCore(Ensemble states, Ensemble? inputs)
    {
        int dimension = Model.Dimension, inputCount = Model.InputCount;
        nint stride = states.Stride;
        fixed (double* registers = _registers, sums = _sums, state = states, input = inputs)
        {
            for (int first = 0; first < Members; first += Width)
            {
                int members = Math.Min(Width, Members - first);
                for (int variable = 0; variable < dimension; variable++)
                    Tape.Move(state + variable * stride + first, registers + variable * Width, members);
                for (int known = 0; known < inputCount; known++)
                    Tape.Move(input + known * stride + first, registers + (dimension + known) * Width, members);
                if (Lanes512.IsSupported)
                    Integrate<Lanes512>(registers, sums, members);
                else
                    Integrate<PortableLanes>(registers, sums, members);
                for (int variable = 0; variable < dimension; variable++)
                    Tape.Move(registers + variable * Width, state + variable * stride + first, members);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AdvanceStage<T>(double* stage, double* rates, double* start, double* end, nint length, double reach, double weight)
        where T : unmanaged, ILanes<T>
    {
        for (nint i = 0; i < length; i += T.Count)
        {
            T rate = T.Load(rates + i);
            T.MultiplyAdd(T.Of(reach), rate, T.Load(start + i)).Store(stage + i);
            T.MultiplyAdd(T.Of(weight), rate, T.Load(end + i)).Store(end + i);
        }
    }

    private void Integrate<T>(double* stage, double* start, int members)
        where T : unmanaged, ILanes<T>
    {
        (Tape tape, double step) = (_tape, _step);
        double half = step / 2, third = step * (1.0 / 3), sixth = third / 2;
        nint length = Model.Dimension * Width;
        double* rates = stage + tape.FirstResult, end = start + length;
        for (int substep = 0; substep < _substeps; substep++)
        {
            tape.Run<T>(stage, members);
            for (nint i = 0; i < length; i += T.Count)
            {
                T value = T.Load(stage + i), rate = T.Load(rates + i);
                T.MultiplyAdd(T.Of(half), rate, value).Store(stage + i);
                T.MultiplyAdd(T.Of(sixth), rate, value).Store(end + i);
                value.Store(start + i);
            }

            tape.Run<T>(stage, members);
            AdvanceStage<T>(stage, rates, start, end, length, half, third);
            tape.Run<T>(stage, members);
            AdvanceStage<T>(stage, rates, start, end, length, step, third);
            tape.Run<T>(stage, members);
            for (nint i = 0; i < length; i += T.Count)
                T.MultiplyAdd(T.Of(sixth), T.Load(rates + i), T.Load(end + i)).Store(stage + i);
        }
    }
}
