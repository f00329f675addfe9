using System.Runtime.CompilerServices;
using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>
/// Runge–Kutta steps of <see cref="RateSums"/>. Each stage has its own bank of the tape's registers, and its terms are added straight
/// onto the next stage's state. The rates are never stored: the last stage recovers their weighted sum from those states.
/// </summary>
internal sealed unsafe class EquationStepper : WholeRowStepper
{
    private const int Width = Tape.Width;
    private const int Stages = 4;

    private readonly Tape? _tape;
    private readonly int[] _counts;
    private readonly RateTerm[] _terms;
    private readonly int _substeps;
    private readonly nint _stride;
    private readonly nint _bankLength;
    private readonly AlignedBuffer _banks;

    private readonly MachineKernel? _kernel;
    private readonly AlignedBuffer _spills;

    // Where every factor is a variable, the first stage reads the ensemble and needs no bank.
    private readonly bool _startsInPlace;

    public EquationStepper(StepperSetup setup, RateSums sums)
        : base(setup)
    {
        Tape tape = sums.Tape;
        double step = Model.TimeStep / setup.Substeps;
        _tape = tape.Instructions.IsEmpty ? null : tape;
        _counts = sums.Counts;
        _substeps = setup.Substeps;
        _stride = AlignedBuffer.Pad(Members);
        _startsInPlace = _tape is null && Model.InputCount == 0;
        _terms = [.. Scaled(step / 2, _startsInPlace ? (uint)_stride : Width), .. Scaled(step / 2), .. Scaled(step), .. Scaled(step / 6)];
        _bankLength = tape.WorkspaceLength;
        _banks = new AlignedBuffer((long)Stages * tape.WorkspaceLength);
        for (int stage = 0; stage < Stages; stage++)
            tape.LoadConstants(_banks.Span[(stage * tape.WorkspaceLength)..]);

        if (sums.Terms.Length + Model.Dimension <= MachineKernel.MostInstructions && Model.Dimension * _stride < KernelTrace.Reach)
            _kernel = tape.Compile((step, _stride), () => TraceSubstep(tape), Model.Dimension * _stride);

        _spills = _kernel is null ? default : new AlignedBuffer(_kernel.SpillLength);

        IEnumerable<RateTerm> Scaled(double reach, uint stride = Width) =>
            sums.Terms.Select(term => new RateTerm(reach * term.Weight, term.A / Width * stride, term.B / Width * stride));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void StepCore(Ensemble states, Ensemble? inputs)
    {
        if (_kernel is not { } kernel)
        {
            Interpret(states, inputs);
            return;
        }

        fixed (double* state = states, input = inputs)
        {
            for (int substep = 0; substep < _substeps; substep++)
            {
                for (int lane = 0; lane < Members; lane += TracedLanes.Count)
                    kernel.Run(state + lane, input + lane, null, _spills.Pointer);
            }
        }
    }

    private void TraceSubstep(Tape tape)
    {
        for (int stage = 0; stage < Stages; stage++)
        {
            double* bank = KernelTrace.Scratch + stage * _bankLength;
            tape.TraceConstants(bank);
            for (int known = 0; known < Model.InputCount; known++)
                TracedLanes.Load(KernelTrace.Second + known * _stride).Store(bank + (Model.Dimension + known) * Width);
        }

        Advance<TracedLanes>(KernelTrace.First, KernelTrace.Scratch, TracedLanes.Count);
    }

    private void Interpret(Ensemble states, Ensemble? inputs)
    {
        fixed (double* banks = _banks, state = states, input = inputs)
        {
            for (int first = 0; first < Members; first += Width)
            {
                int members = Math.Min(Width, Members - first);
                for (int known = 0; known < Model.InputCount; known++)
                {
                    double* register = banks + (Model.Dimension + known) * Width;
                    for (int stage = 0; stage < Stages; stage++)
                        Tape.Move(input + known * _stride + first, register + stage * _bankLength, members);
                }

                for (int substep = 0; substep < _substeps; substep++)
                {
                    if (Lanes512.IsSupported && members > Lanes512.Count)
                        Advance<Lanes512>(state + first, banks, members);
                    else
                        Advance<PortableLanes>(state + first, banks, members);
                }
            }
        }
    }

    /// <summary>The step's start, moved by the first three stages' share of the step.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Combine<T>(T start, double* later, nint bankLength)
        where T : unmanaged, ILanes<T>
    {
        T third = T.Of(1.0 / 3);
        T moved = T.MultiplyAdd(T.Of(2), T.Load(later + bankLength) - start, T.Load(later) - start);
        return T.MultiplyAdd(third, T.Load(later + 2 * bankLength) - start, T.MultiplyAdd(third, moved, start));
    }

    /// <summary>Adds one rate's terms to two vectors of members, and returns the next rate's first term.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static RateTerm* Add<T>(T low, T high, nint second, double* bank, RateTerm* term, int* counts, double* destination)
        where T : unmanaged, ILanes<T>
    {
        for (RateTerm* end = term + counts[0]; term < end; term++)
        {
            double* a = bank + term->A;
            T weight = T.Of(term->Weight);
            low = T.MultiplyAdd(weight, T.Load(a), low);
            high = T.MultiplyAdd(weight, T.Load(a + second), high);
        }

        for (RateTerm* end = term + counts[1]; term < end; term++)
        {
            double* a = bank + term->A, b = bank + term->B;
            T weight = T.Of(term->Weight);
            low = T.MultiplyAdd(weight * T.Load(a), T.Load(b), low);
            high = T.MultiplyAdd(weight * T.Load(a + second), T.Load(b + second), high);
        }

        low.Store(destination);
        high.Store(destination + second);
        return term;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Interpret<T>(double* bank, int members)
        where T : unmanaged, ILanes<T>
    {
        if (_tape is not null)
            Interpreter.Run<T>(_tape.Instructions, bank, members);
    }

    /// <summary>One step of a group of members, two vectors at a time.</summary>
    private void Advance<T>(double* state, double* banks, int members)
        where T : unmanaged, ILanes<T>
    {
        // A portable vector may fill a cache line by itself. A second would then overrun the ensemble's row, so it repeats the first.
        // So does that of a trace, which is of one vector.
        nint second = typeof(T) == typeof(Lanes512) ? T.Count : typeof(T) == typeof(PortableLanes) ? T.Count % AlignedBuffer.Line : 0;
        for (int variable = 0; !_startsInPlace && variable < Model.Dimension; variable++)
        {
            for (int lane = 0; lane < members; lane += T.Count)
                T.Load(state + variable * _stride + lane).Store(banks + variable * Width + lane);
        }

        fixed (RateTerm* allTerms = _terms)
        fixed (int* allCounts = _counts)
        {
            int* lastCounts = allCounts + _counts.Length;
            RateTerm* terms = allTerms, term = terms;
            double* bank = _startsInPlace ? state : banks;
            for (int stage = 1; stage < Stages; bank = banks + stage++ * _bankLength, terms = term)
            {
                Interpret<T>(bank, members);
                for (nint lane = 0; lane < members; lane += T.Count + second)
                {
                    term = terms;
                    double* start = state + lane, next = banks + stage * _bankLength + lane;
                    for (int* counts = allCounts; counts < lastCounts; counts += 2, start += _stride, next += Width)
                        term = Add(T.Load(start), T.Load(start + second), second, bank + lane, term, counts, next);
                }
            }

            Interpret<T>(bank, members);
            for (nint lane = 0; lane < members; lane += T.Count + second)
            {
                term = terms;
                double* start = state + lane, later = banks + _bankLength + lane;
                for (int* counts = allCounts; counts < lastCounts; counts += 2, start += _stride, later += Width)
                {
                    T low = Combine(T.Load(start), later, _bankLength);
                    T high = Combine(T.Load(start + second), later + second, _bankLength);
                    term = Add(low, high, second, bank + lane, term, counts, start);
                }
            }
        }
    }
}
