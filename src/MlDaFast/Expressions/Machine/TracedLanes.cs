using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>A vector that computes nothing, and adds each operation to the thread's <see cref="KernelTrace"/> instead.</summary>
internal readonly unsafe struct TracedLanes(int step) : ILanes<TracedLanes>
{
    private readonly int _step = step;

    public static int Count => Lanes512.IsSupported ? Lanes512.Count : 4;

    private static TracedLanes SignBit => Of(-0.0);

    /// <summary>The value that this is the negative of, if it is one.</summary>
    private TracedLanes? Negated => KernelTrace.Current[_step] is { Operation: MachineOperation.Xor, A: int inner } ? new(inner) : null;

    public static TracedLanes operator +(TracedLanes left, TracedLanes right) => Record(MachineOperation.Add, left, right);

    public static TracedLanes operator -(TracedLanes left, TracedLanes right) => Record(MachineOperation.Subtract, left, right);

    public static TracedLanes operator *(TracedLanes left, TracedLanes right) => Record(MachineOperation.Multiply, left, right);

    public static TracedLanes operator /(TracedLanes left, TracedLanes right) => Record(MachineOperation.Divide, left, right);

    public static TracedLanes operator &(TracedLanes left, TracedLanes right) => Record(MachineOperation.And, left, right);

    public static TracedLanes operator |(TracedLanes left, TracedLanes right) => Record(MachineOperation.Or, left, right);

    public static TracedLanes operator -(TracedLanes value) => Record(MachineOperation.Xor, value, SignBit);

    public static TracedLanes operator <<(TracedLanes value, int bits) => Record(new(MachineOperation.ShiftLeft, value._step, Bits: bits));

    public static TracedLanes Of(double value) => Record(new(MachineOperation.Constant, Bits: BitConverter.DoubleToInt64Bits(value)));

    public static TracedLanes Repeat(double* values, nint index) => Of(values[index]);

    public static TracedLanes Load(double* source) => new(KernelTrace.Current.Load(source));

    public static TracedLanes MultiplyAdd(TracedLanes left, TracedLanes right, TracedLanes addend) => Record(
        left.Negated is { } factor ? new(MachineOperation.SubtractProduct, factor._step, right._step, addend._step)
        : addend.Negated is { } term ? new(MachineOperation.MultiplySubtract, left._step, right._step, term._step)
        : new(MachineOperation.MultiplyAdd, left._step, right._step, addend._step));

    public static TracedLanes AtMost(TracedLanes value, TracedLanes limit) =>
        limit._step == Of(double.PositiveInfinity)._step ? value : Record(MachineOperation.Min, limit, value);

    public static TracedLanes AtLeast(TracedLanes value, TracedLanes limit) =>
        limit._step == Of(double.NegativeInfinity)._step ? value : Record(MachineOperation.Max, limit, value);

    public static TracedLanes Abs(TracedLanes value) => Record(MachineOperation.AndNot, SignBit, value);

    public static TracedLanes Tanh(TracedLanes value) => VectorMath.Tanh(value);

    public static TracedLanes Sqrt(TracedLanes value) => Record(new(MachineOperation.Sqrt, value._step));

    public static TracedLanes LessThan(TracedLanes left, TracedLanes right) => Record(MachineOperation.LessThan, left, right);

    public static TracedLanes Select(TracedLanes mask, TracedLanes whereSet, TracedLanes whereClear) =>
        (mask & whereSet) | Record(MachineOperation.AndNot, mask, whereClear);

    public static TracedLanes Gather(double* source, int* indices) => throw AcrossLanes();

    public static TracedLanes FirstLanes(int count) => throw AcrossLanes();

    public double Sum() => throw AcrossLanes();

    public void Store(double* destination) => KernelTrace.Current.Store(destination, _step);

    private static TracedLanes Record(MachineOperation operation, TracedLanes a, TracedLanes b) => Record(new(operation, a._step, b._step));

    private static TracedLanes Record(MachineStep step) => new(KernelTrace.Current.Add(step));

    private static NotSupportedException AcrossLanes() => new("A kernel that is traced must treat every lane alike.");
}
