namespace MlDaFast;

/// <summary>What a step of a <see cref="KernelTrace"/> does. The arithmetic has the value of its x64 opcode.</summary>
internal enum MachineOperation
{
    Constant,
    Load,
    Store,
    ShiftLeft,
    Sqrt = 0x51,
    And = 0x54,

    /// <summary>~a &amp; b.</summary>
    AndNot = 0x55,
    Or = 0x56,
    Xor = 0x57,
    Add = 0x58,
    Multiply = 0x59,
    Subtract = 0x5C,

    /// <summary>The lesser of a and b, or b if either is NaN.</summary>
    Min = 0x5D,
    Divide = 0x5E,
    Max = 0x5F,

    /// <summary>a × b + c, in one rounding.</summary>
    MultiplyAdd = 0xA8,

    /// <summary>a × b − c.</summary>
    MultiplySubtract = 0xAA,

    /// <summary>c − a × b.</summary>
    SubtractProduct = 0xAC,
    LessThan = 0xC2,
}

/// <summary>An operation on the values of earlier steps, with −1 for none. <see cref="Bits"/> is a number, an address or a count.</summary>
internal readonly record struct MachineStep(MachineOperation Operation, int A = -1, int B = -1, int C = -1, long Bits = 0);

/// <summary>
/// The vector operations that a kernel performs when it is run on <see cref="TracedLanes"/>, as one straight line. Its loops and its
/// interpreting are gone, and a value that it stores and loads again is simply used again. No memory is touched: addresses are made up.
/// </summary>
internal sealed unsafe class KernelTrace
{
    /// <summary>The doubles behind an argument that an instruction can address.</summary>
    public const long Reach = int.MaxValue / sizeof(double);

    private const int RegionShift = 32;

    [ThreadStatic]
    private static KernelTrace? s_current;

    private readonly List<MachineStep> _steps = [];
    private readonly Dictionary<MachineStep, int> _known = [];
    private readonly Dictionary<long, int> _stores = [];

    public static KernelTrace Current => s_current!;

    /// <summary>Stands for a compiled kernel's first argument, which is the only one that it writes through.</summary>
    public static double* First => (double*)(1L << RegionShift);

    public static double* Second => (double*)(2L << RegionShift);

    public static double* Third => (double*)(3L << RegionShift);

    /// <summary>Memory that exists only while tracing. What is loaded from it must have been stored there.</summary>
    public static double* Scratch => (double*)(4L << RegionShift);

    public MachineStep this[int step] => _steps[step];

    /// <summary>Runs a kernel, and returns its steps. Of its stores only the last to each of the first so many doubles remain.</summary>
    public static MachineStep[] Record(Action kernel, long outputLength)
    {
        KernelTrace trace = s_current = new();
        try
        {
            kernel();
        }
        finally
        {
            s_current = null;
        }

        bool IsKept(long address, int step) => trace._stores[address] == step && address < (long)(First + outputLength);
        return
        [
            .. trace._steps.Select((step, index) =>
                step.Operation != MachineOperation.Store || IsKept(step.Bits, index) ? step : new(MachineOperation.Constant)),
        ];
    }

    /// <summary>The argument, from 0, that an address lies behind, and its offset in bytes.</summary>
    public static (int Argument, int Offset) Split(long address) =>
        ((int)(address >> RegionShift) - 1, checked((int)(address & uint.MaxValue)));

    public int Add(MachineStep step)
    {
        if (_known.TryAdd(step, _steps.Count))
            _steps.Add(step);

        return _known[step];
    }

    public int Load(double* address) =>
        _stores.TryGetValue((long)address, out int store) ? _steps[store].A : Add(new(MachineOperation.Load, Bits: (long)address));

    public void Store(double* address, int value)
    {
        _stores[(long)address] = _steps.Count;
        _steps.Add(new(MachineOperation.Store, value, Bits: (long)address));
    }
}
