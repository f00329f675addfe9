using System.Runtime.CompilerServices;
using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>Runs a <see cref="Tape"/>'s instructions on one cache line of members, or on two.</summary>
internal static unsafe class Interpreter
{
    private interface IOperator
    {
        static abstract T Apply<T>(double* a, double* b, double* c)
            where T : unmanaged, ILanes<T>;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Run(ReadOnlySpan<Instruction> instructions, double* workspace, int members)
    {
        if (Lanes512.IsSupported)
            Run<Lanes512>(instructions, workspace, members);
        else
            Run<PortableLanes>(instructions, workspace, members);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Run<T>(ReadOnlySpan<Instruction> instructions, double* workspace, int members)
        where T : unmanaged, ILanes<T>
    {
        if (members <= AlignedBuffer.Line)
            Run<T, One>(instructions, workspace, members);
        else
            Run<T, Two>(instructions, workspace, members);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Run<T, TLines>(ReadOnlySpan<Instruction> instructions, double* workspace, int members)
        where T : unmanaged, ILanes<T>
        where TLines : struct, IConstant
    {
        foreach (ref readonly Instruction instruction in instructions)
        {
            double* result = workspace + instruction.Destination;
            double* a = workspace + instruction.A;
            double* b = workspace + instruction.B;
            double* c = workspace + instruction.C;
            switch (instruction.Operation)
            {
                case Operation.Add: Map<T, TLines, Add>(result, a, b, c); break;
                case Operation.Subtract: Map<T, TLines, Subtract>(result, a, b, c); break;
                case Operation.Multiply: Map<T, TLines, Multiply>(result, a, b, c); break;
                case Operation.Divide: Map<T, TLines, Divide>(result, a, b, c); break;
                case Operation.Negate: Map<T, TLines, Negate>(result, a, b, c); break;
                case Operation.Abs: Map<T, TLines, Abs>(result, a, b, c); break;
                case Operation.Sqrt: Map<T, TLines, Sqrt>(result, a, b, c); break;
                case Operation.Copy: Map<T, TLines, Copy>(result, a, b, c); break;
                case Operation.MultiplyAdd: Map<T, TLines, MultiplyAdd>(result, a, b, c); break;
                case Operation.MultiplySubtract: Map<T, TLines, MultiplySubtract>(result, a, b, c); break;
                case Operation.SubtractProduct: Map<T, TLines, SubtractProduct>(result, a, b, c); break;
                case Operation.ScaleDifference: Map<T, TLines, ScaleDifference>(result, a, b, c); break;
                case Operation.Min: Map<T, TLines, Min>(result, a, b, c); break;
                case Operation.Max: Map<T, TLines, Max>(result, a, b, c); break;
                case Operation.If: Map<T, TLines, If>(result, a, b, c); break;
                default: LaneFunctions.Apply<T>(instruction.Operation, result, a, b, members); break;
            }
        }
    }

    // Unrolled by hand: the tests on the sizes vanish when this is compiled.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Map<T, TLines, TOperator>(double* result, double* a, double* b, double* c)
        where T : unmanaged, ILanes<T>
        where TLines : struct, IConstant
        where TOperator : IOperator
    {
        if (sizeof(T) < 4 * sizeof(double))
        {
            for (int lane = 0; lane < TLines.Value * AlignedBuffer.Line; lane += T.Count)
                TOperator.Apply<T>(a + lane, b + lane, c + lane).Store(result + lane);

            return;
        }

        TOperator.Apply<T>(a, b, c).Store(result);
        if (sizeof(T) == 4 * sizeof(double))
            TOperator.Apply<T>(a + 4, b + 4, c + 4).Store(result + 4);
        if (TLines.Value == 2)
            TOperator.Apply<T>(a + 8, b + 8, c + 8).Store(result + 8);
        if (sizeof(T) == 4 * sizeof(double) && TLines.Value == 2)
            TOperator.Apply<T>(a + 12, b + 12, c + 12).Store(result + 12);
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

    private readonly struct Divide : IOperator
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static T IOperator.Apply<T>(double* a, double* b, double* c) => T.Load(a) / T.Load(b);
    }

    private readonly struct Negate : IOperator
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static T IOperator.Apply<T>(double* a, double* b, double* c) => -T.Load(a);
    }

    private readonly struct Abs : IOperator
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static T IOperator.Apply<T>(double* a, double* b, double* c) => T.Abs(T.Load(a));
    }

    private readonly struct Sqrt : IOperator
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static T IOperator.Apply<T>(double* a, double* b, double* c) => T.Sqrt(T.Load(a));
    }

    private readonly struct Copy : IOperator
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static T IOperator.Apply<T>(double* a, double* b, double* c) => T.Load(a);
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

    // Each order keeps its first operand's NaN, and otherwise they agree.
    private readonly struct Min : IOperator
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static T IOperator.Apply<T>(double* a, double* b, double* c) =>
            T.AtMost(T.Load(a), T.Load(b)) | T.AtMost(T.Load(b), T.Load(a));
    }

    private readonly struct Max : IOperator
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static T IOperator.Apply<T>(double* a, double* b, double* c) =>
            T.AtLeast(T.Load(a), T.Load(b)) | T.AtLeast(T.Load(b), T.Load(a));
    }

    private readonly struct If : IOperator
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static T IOperator.Apply<T>(double* a, double* b, double* c) =>
            T.Select(LaneFunctions.IsTrue(T.Load(a)), T.Load(b), T.Load(c));
    }
}
