using System.Runtime.CompilerServices;
using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>Runs a <see cref="Tape"/>'s instructions on as few vectors as hold the members.</summary>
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
    public static void Run<T>(ReadOnlySpan<Instruction> instructions, double* workspace, int members)
        where T : unmanaged, ILanes<T>
    {
        if (members <= T.Count)
        {
            Run<T, One>(instructions, workspace, members);
        }
        else if (members <= 2 * T.Count)
        {
            Run<T, Two>(instructions, workspace, members);
        }
        else
        {
            for (int first = 0; first < members; first += 4 * T.Count)
                Run<T, Four>(instructions, workspace + first, Math.Min(members - first, 4 * T.Count));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Run<T, TVectors>(ReadOnlySpan<Instruction> instructions, double* workspace, int members)
        where T : unmanaged, ILanes<T>
        where TVectors : struct, IConstant
    {
        foreach (ref readonly Instruction instruction in instructions)
        {
            double* result = workspace + instruction.Destination;
            double* a = workspace + instruction.A;
            double* b = workspace + instruction.B;
            double* c = workspace + instruction.C;
            switch (instruction.Operation)
            {
                case Operation.Add: Map<T, TVectors, Add>(result, a, b, c); break;
                case Operation.Subtract: Map<T, TVectors, Subtract>(result, a, b, c); break;
                case Operation.Multiply: Map<T, TVectors, Multiply>(result, a, b, c); break;
                case Operation.Divide: Map<T, TVectors, Divide>(result, a, b, c); break;
                case Operation.Negate: Map<T, TVectors, Negate>(result, a, b, c); break;
                case Operation.Abs: Map<T, TVectors, Abs>(result, a, b, c); break;
                case Operation.Sqrt: Map<T, TVectors, Sqrt>(result, a, b, c); break;
                case Operation.Copy: Map<T, TVectors, Copy>(result, a, b, c); break;
                case Operation.MultiplyAdd: Map<T, TVectors, MultiplyAdd>(result, a, b, c); break;
                case Operation.MultiplySubtract: Map<T, TVectors, MultiplySubtract>(result, a, b, c); break;
                case Operation.SubtractProduct: Map<T, TVectors, SubtractProduct>(result, a, b, c); break;
                case Operation.ScaleDifference: Map<T, TVectors, ScaleDifference>(result, a, b, c); break;
                case Operation.Min: Map<T, TVectors, Min>(result, a, b, c); break;
                case Operation.Max: Map<T, TVectors, Max>(result, a, b, c); break;
                case Operation.If: Map<T, TVectors, If>(result, a, b, c); break;
                default: LaneFunctions.Apply<T>(instruction.Operation, result, a, b, members); break;
            }
        }
    }

    // Unrolled by hand: the tests on the count vanish when this is compiled.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Map<T, TVectors, TOperator>(double* result, double* a, double* b, double* c)
        where T : unmanaged, ILanes<T>
        where TVectors : struct, IConstant
        where TOperator : IOperator
    {
        TOperator.Apply<T>(a, b, c).Store(result);
        if (TVectors.Value > 1)
            TOperator.Apply<T>(a + T.Count, b + T.Count, c + T.Count).Store(result + T.Count);
        if (TVectors.Value > 2)
        {
            TOperator.Apply<T>(a + 2 * T.Count, b + 2 * T.Count, c + 2 * T.Count).Store(result + 2 * T.Count);
            TOperator.Apply<T>(a + 3 * T.Count, b + 3 * T.Count, c + 3 * T.Count).Store(result + 3 * T.Count);
        }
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
