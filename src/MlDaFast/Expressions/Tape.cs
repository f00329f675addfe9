using System.Runtime.CompilerServices;
using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>One operation on registers, which it holds as offsets in doubles.</summary>
internal readonly struct Instruction(Operation operation, int destination, int a, int b, int c)
{
    public readonly Operation Operation = operation;
    public readonly uint Destination = Tape.OffsetOf(destination), A = Tape.OffsetOf(a), B = Tape.OffsetOf(b), C = Tape.OffsetOf(c);
}

/// <summary>
/// Compiled expressions: a list of instructions on registers that each hold one value of <see cref="Width"/> members, so that the
/// cost of interpreting is shared among them. The registers are the sources, the results, the constants, then temporaries.
/// </summary>
internal sealed unsafe class Tape(Instruction[] instructions, int[] sources, int results, double[] constants, int registers)
{
    public const int Width = 16;

    private interface IOperator
    {
        static abstract T Apply<T>(double* a, double* b, double* c)
            where T : unmanaged, ILanes<T>;
    }

    public ReadOnlySpan<Instruction> Instructions => instructions;

    /// <summary>The slot whose value the caller puts in each of the first registers.</summary>
    public ReadOnlySpan<int> Sources => sources;

    /// <summary>The doubles in all the registers.</summary>
    public int WorkspaceLength { get; } = Require.ArrayLength((long)registers * Width);

    /// <summary>The offset of the first result's register.</summary>
    public int FirstResult => sources.Length * Width;

    public static uint OffsetOf(int register) => checked((uint)register * Width);

    /// <summary>Copies up to <see cref="Width"/> members of a padded row, starting at a whole cache line.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Move(double* source, double* destination, int members)
    {
        const int Line = AlignedBuffer.Line;
        Unsafe.CopyBlock(destination, source, Line * sizeof(double));
        if (members > Line)
            Unsafe.CopyBlock(destination + Line, source + Line, Line * sizeof(double));
    }

    public void LoadConstants(Span<double> workspace)
    {
        for (int constant = 0; constant < constants.Length; constant++)
            workspace.Slice(FirstResult + (results + constant) * Width, Width).Fill(constants[constant]);
    }

    /// <summary>Computes the results of the first <paramref name="members"/> lanes. No lane affects another.</summary>
    public void Run<T>(double* workspace, int members)
        where T : unmanaged, ILanes<T>
    {
        foreach (ref readonly Instruction instruction in instructions.AsSpan())
        {
            double* result = workspace + instruction.Destination;
            double* a = workspace + instruction.A, b = workspace + instruction.B, c = workspace + instruction.C;
            switch (instruction.Operation)
            {
                case Operation.Add: Map<T, Add>(result, a, b, c); break;
                case Operation.Subtract: Map<T, Subtract>(result, a, b, c); break;
                case Operation.Multiply: Map<T, Multiply>(result, a, b, c); break;
                case Operation.MultiplyAdd: Map<T, MultiplyAdd>(result, a, b, c); break;
                case Operation.MultiplySubtract: Map<T, MultiplySubtract>(result, a, b, c); break;
                case Operation.SubtractProduct: Map<T, SubtractProduct>(result, a, b, c); break;
                case Operation.ScaleDifference: Map<T, ScaleDifference>(result, a, b, c); break;
                case Operation.Negate: Map<T, Negate>(result, a, b, c); break;
                case Operation.Copy: Move(a, result, Width); break;
                default: LaneFunctions.Apply<T>(instruction.Operation, result, a, b, members); break;
            }
        }
    }

    // Unrolled by hand: the tests on the vector's size vanish when this is compiled.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Map<T, TOperator>(double* result, double* a, double* b, double* c)
        where T : unmanaged, ILanes<T>
        where TOperator : IOperator
    {
        MapPair<T, TOperator>(result, a, b, c, 0);
        if (sizeof(T) <= 4 * sizeof(double))
            MapPair<T, TOperator>(result, a, b, c, 2 * T.Count);
        if (sizeof(T) <= 2 * sizeof(double))
        {
            for (int lane = 4 * T.Count; lane < Width; lane += 2 * T.Count)
                MapPair<T, TOperator>(result, a, b, c, lane);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void MapPair<T, TOperator>(double* result, double* a, double* b, double* c, int lane)
        where T : unmanaged, ILanes<T>
        where TOperator : IOperator
    {
        TOperator.Apply<T>(a + lane, b + lane, c + lane).Store(result + lane);
        lane += T.Count;
        TOperator.Apply<T>(a + lane, b + lane, c + lane).Store(result + lane);
    }

    private readonly struct Add : IOperator
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static T IOperator.Apply<T>(double* a, double* b, double* c) => T.Load(a) + T.Load(b);
    }

    private readonly struct Subtract : IOperator
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static T IOperator.Apply<T>(double* a, double* b, double* c) => T.Load(a) - T.Load(b);
    }

    private readonly struct Multiply : IOperator
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static T IOperator.Apply<T>(double* a, double* b, double* c) => T.Load(a) * T.Load(b);
    }

    private readonly struct Negate : IOperator
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static T IOperator.Apply<T>(double* a, double* b, double* c) => -T.Load(a);
    }

    private readonly struct MultiplyAdd : IOperator
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static T IOperator.Apply<T>(double* a, double* b, double* c) => T.MultiplyAdd(T.Load(a), T.Load(b), T.Load(c));
    }

    private readonly struct MultiplySubtract : IOperator
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static T IOperator.Apply<T>(double* a, double* b, double* c) => T.MultiplyAdd(T.Load(a), T.Load(b), -T.Load(c));
    }

    private readonly struct SubtractProduct : IOperator
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static T IOperator.Apply<T>(double* a, double* b, double* c) => T.MultiplyAdd(-T.Load(a), T.Load(b), T.Load(c));
    }

    private readonly struct ScaleDifference : IOperator
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static T IOperator.Apply<T>(double* a, double* b, double* c) => (T.Load(a) - T.Load(b)) * T.Load(c);
    }
}
