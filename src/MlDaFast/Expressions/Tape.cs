using System.Runtime.CompilerServices;

namespace MlDaFast;

/// <summary>
/// Compiled expressions: a list of instructions on registers that each hold one value of <see cref="Width"/> members, so that the
/// cost of interpreting is shared among them. The registers are the sources, the results, the constants, then temporaries.
/// </summary>
internal sealed unsafe class Tape(Instruction[] instructions, int[] sources, int results, double[] constants, int registers)
{
    public const int Width = 16;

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
}
