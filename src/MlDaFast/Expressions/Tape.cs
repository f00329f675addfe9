using System.Collections.Concurrent;
using System.Runtime.CompilerServices;

namespace MlDaFast;

/// <summary>
/// Compiled expressions: a list of instructions on registers that each hold one value of <see cref="Width"/> members, so that the
/// cost of interpreting is shared among them. The registers are the sources, the results, the constants, then temporaries.
/// </summary>
internal sealed unsafe class Tape(Instruction[] instructions, int[] sources, int results, double[] constants, int registers)
{
    public const int Width = 16;

    private ConcurrentDictionary<object, MachineKernel?>? _kernels;

    /// <summary>Whether kernels that run it may be compiled to machine code.</summary>
    public bool CanBeCompiled { get; set; } = MachineKernel.IsSupported && instructions.Length <= MachineKernel.MostInstructions
        && Array.TrueForAll(instructions, instruction => LaneFunctions.IsInLanes(instruction.Operation));

    public ReadOnlySpan<Instruction> Instructions => instructions;

    /// <summary>The source whose value the caller puts in each of the first registers.</summary>
    public ReadOnlySpan<int> Sources => sources;

    /// <summary>The doubles in all the registers.</summary>
    public int WorkspaceLength { get; } = Require.ArrayLength((long)registers * Width);

    /// <summary>The offset of the first result's register.</summary>
    public int FirstResult => sources.Length * Width;

    /// <summary>The offset of the register after the results.</summary>
    public int FirstConstant => FirstResult + results * Width;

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
            workspace.Slice(FirstConstant + constant * Width, Width).Fill(constants[constant]);
    }

    /// <summary>Computes the results of the first <paramref name="members"/> lanes. No lane affects another.</summary>
    public void Run(double* workspace, int members) => Interpreter.Run(instructions, workspace, members);

    /// <summary>A kernel that runs this tape, compiled once for each key; null if it must be interpreted.</summary>
    /// <param name="key">All else that the kernel depends on.</param>
    /// <param name="kernel">Runs it on <see cref="TracedLanes"/>.</param>
    /// <param name="outputLength">The doubles behind its first argument in which stores count.</param>
    public MachineKernel? Compile(object key, Action kernel, long outputLength) => CanBeCompiled
        ? LazyInitializer.EnsureInitialized(ref _kernels, () => new()).GetOrAdd(key, _ => MachineKernel.Compile(kernel, outputLength))
        : null;

    /// <summary>Traces <see cref="LoadConstants"/>, and gives the other registers a value too, since spare operands read them.</summary>
    public void TraceConstants(double* workspace)
    {
        for (int register = 0; register < registers; register++)
        {
            int constant = register - FirstConstant / Width;
            TracedLanes.Of(constant >= 0 && constant < constants.Length ? constants[constant] : 0).Store(workspace + register * Width);
        }
    }

    /// <summary>Traces a run from rows of all the sources to rows of the results.</summary>
    public void TraceRows(double* sourceRows, double* resultRows)
    {
        double* workspace = KernelTrace.Scratch;
        TraceConstants(workspace);
        for (int source = 0; source < sources.Length; source++)
            TracedLanes.Load(sourceRows + sources[source] * Width).Store(workspace + source * Width);

        Interpreter.Run<TracedLanes>(instructions, workspace, TracedLanes.Count);
        for (int result = 0; result < results; result++)
            TracedLanes.Load(workspace + FirstResult + result * Width).Store(resultRows + result * Width);
    }
}
