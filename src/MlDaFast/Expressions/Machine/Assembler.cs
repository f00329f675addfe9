using System.Runtime.InteropServices;
using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>
/// Encodes x64 vector instructions on doubles: with the EVEX prefix on 512 bits where the processor has them, and otherwise with VEX
/// on 256. The image starts with the constants, and the code follows them.
/// </summary>
internal sealed class Assembler(long[] constants)
{
    // The opcode maps, and the legacy prefixes that VEX and EVEX stand for.
    private const int Map0F = 1;
    private const int Map0F38 = 2;
    private const int Prefix66 = 1;
    private const int PrefixF3 = 2;

    // The modes of the ModRM byte.
    private const int RipRelative = 0x05;
    private const int BasePlusOffset = 0x80;
    private const int TwoRegisters = 0xC0;

    /// <summary>rdi, rsi, rdx and rcx, which hold a function's first arguments under the System V convention.</summary>
    private static readonly int[] s_arguments = [7, 6, 2, 1];

    private readonly List<byte> _image = [.. MemoryMarshal.AsBytes(constants.AsSpan())];

    /// <summary>The vector registers, none of which a function has to preserve.</summary>
    public static int Registers => Lanes512.IsSupported ? 32 : 16;

    public int EntryOffset => constants.Length * sizeof(long);

    public void Load(int register, int argument, int offset) => Access(0x10, register, argument, offset);

    public void Store(int register, int argument, int offset) => Access(0x11, register, argument, offset);

    public void Move(int destination, int source) => OnRegisters(Map0F, 0x28, destination, 0, source);

    public void Broadcast(int register, int constant)
    {
        Begin(Map0F38, 0x19, register, 0, 0, isWide: false);
        _image.Add((byte)(RipRelative | (register & 7) << 3));
        AddInteger(constant * sizeof(long) - (_image.Count + sizeof(int)));
    }

    /// <summary>An operation of two operands.</summary>
    public void Compute(MachineOperation operation, int destination, int a, int b)
    {
        const byte OrderedLessThan = 0x11;
        const int MaskRegister = 1;
        bool writesMask = operation == MachineOperation.LessThan && Lanes512.IsSupported;
        OnRegisters(Map0F, (int)operation, writesMask ? MaskRegister : destination, a, b);
        if (operation == MachineOperation.LessThan)
            _image.Add(OrderedLessThan);
        if (writesMask)
            OnRegisters(Map0F38, 0x38, destination, 0, MaskRegister, PrefixF3); // vpmovm2q
    }

    public void Sqrt(int destination, int a) => OnRegisters(Map0F, (int)MachineOperation.Sqrt, destination, 0, a);

    public void ShiftLeft(int destination, int a, int bits)
    {
        OnRegisters(Map0F, 0x73, 6, destination, a); // vpsllq
        _image.Add((byte)bits);
    }

    /// <summary>A product of a and b with c, in one rounding. The instruction overwrites one of the three, or else a copy of c.</summary>
    public void Fuse(MachineOperation operation, int destination, int a, int b, int c)
    {
        const int OverwritesAddend = 0x10;
        if (destination != c && (destination == a || destination == b))
        {
            OnRegisters(Map0F38, (int)operation, destination, destination == a ? b : a, c);
            return;
        }

        if (destination != c)
            Move(destination, c);

        OnRegisters(Map0F38, (int)operation + OverwritesAddend, destination, a, b);
    }

    /// <summary>The image, ending with vzeroupper and ret.</summary>
    public byte[] Finish() => [.. _image, 0xC5, 0xF8, 0x77, 0xC3];

    private void Access(int opcode, int register, int argument, int offset)
    {
        Begin(Map0F, opcode, register, 0, 0, isWide: false);
        _image.Add((byte)(BasePlusOffset | (register & 7) << 3 | s_arguments[argument]));
        AddInteger(offset);
    }

    private void OnRegisters(int map, int opcode, int first, int second, int third, int prefix = Prefix66)
    {
        Begin(map, opcode, first, second, third, isWide: map == Map0F38, prefix);
        _image.Add((byte)(TwoRegisters | (first & 7) << 3 | third & 7));
    }

    /// <summary>The prefix and the opcode. The prefix holds the second register and the others' high bits, all inverted.</summary>
    private void Begin(int map, int opcode, int first, int second, int third, bool isWide, int prefix = Prefix66)
    {
        int highBits = (~first & 8) << 4 | (~third & 16) << 2 | (~third & 8) << 2;
        int middle = (~second & 15) << 3 | 4 | prefix;
        if (Lanes512.IsSupported)
            _image.AddRange([0x62, (byte)(highBits | ~first & 16 | map), (byte)(0x80 | middle), (byte)(0x40 | (~second & 16) >> 1)]);
        else
            _image.AddRange([0xC4, (byte)(highBits | map), (byte)((isWide ? 0x80 : 0) | middle)]);

        _image.Add((byte)opcode);
    }

    private void AddInteger(int value) => _image.AddRange(BitConverter.GetBytes(value));
}
