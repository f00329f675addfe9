using System.Buffers.Binary;

namespace MlDaFast.Files;

internal enum NumberKind
{
    Float,
    Signed,
    Unsigned,
}

/// <summary>How a file stores a number.</summary>
/// <param name="Kind">What its bits mean.</param>
/// <param name="Size">Its bytes: 1, 2, 4 or 8.</param>
/// <param name="IsBigEndian">Their order.</param>
internal readonly record struct NumberType(NumberKind Kind, int Size, bool IsBigEndian)
{
    /// <summary>The number that <paramref name="bytes"/> start with.</summary>
    public double Decode(ReadOnlySpan<byte> bytes)
    {
        int spare = 64 - 8 * Size;
        ulong bits = Size switch
        {
            8 => BinaryPrimitives.ReadUInt64LittleEndian(bytes),
            4 => BinaryPrimitives.ReadUInt32LittleEndian(bytes),
            2 => BinaryPrimitives.ReadUInt16LittleEndian(bytes),
            _ => bytes[0],
        };
        if (IsBigEndian)
            bits = BinaryPrimitives.ReverseEndianness(bits) >> spare;
        return (Kind, Size) switch
        {
            (NumberKind.Float, 8) => BitConverter.UInt64BitsToDouble(bits),
            (NumberKind.Float, 4) => BitConverter.UInt32BitsToSingle((uint)bits),
            (NumberKind.Float, _) => (double)BitConverter.UInt16BitsToHalf((ushort)bits),
            (NumberKind.Signed, _) => (long)(bits << spare) >> spare,
            _ => bits,
        };
    }

    public double[] DecodeAll(ReadOnlySpan<byte> bytes)
    {
        var values = new double[bytes.Length / Size];
        for (int index = 0; index < values.Length; index++)
            values[index] = Decode(bytes[(index * Size)..]);
        return values;
    }
}
