using System.Buffers.Binary;
using System.Globalization;
using System.Text;

namespace MlDaFast.Files;

/// <summary>The start of a NumPy <c>.npy</c> file that holds a plain array of one or two dimensions.</summary>
/// <param name="Kind">f for floats, i for signed and u for unsigned integers.</param>
/// <param name="Size">The bytes in each value.</param>
/// <param name="IsBigEndian">Their order.</param>
/// <param name="IsColumnMajor">Whether the values are in Fortran's order.</param>
/// <param name="Rows">The first dimension.</param>
/// <param name="Columns">The second, or 1.</param>
internal sealed record NpyHeader(char Kind, int Size, bool IsBigEndian, bool IsColumnMajor, long Rows, int Columns)
{
    // Fixed, so that the number of rows can be filled in last.
    private const int WrittenLength = 128;

    public static ReadOnlySpan<byte> Magic => [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y'];

    /// <summary>Reads the header from its fifth byte on.</summary>
    public static NpyHeader Read(Stream stream, Place place)
    {
        Span<byte> start = stackalloc byte[8];
        start.Clear();
        stream.ReadExactly(start[..6]);
        if (start[2] > 1)
            stream.ReadExactly(start[6..]);
        uint length = BinaryPrimitives.ReadUInt32LittleEndian(start[4..]);
        if (!start.StartsWith(Magic[4..]) || start[2] is < 1 or > 3 || length > ushort.MaxValue)
            throw place.Error("this is not a .npy file of a known version. Save it again with numpy.save.");
        var bytes = new byte[length];
        stream.ReadExactly(bytes);

        string text = Encoding.Latin1.GetString(bytes).Replace(" ", "").Replace('"', '\'');
        string type = Between(text, "'descr':'", '\'');
        string shape = Between(text, "'shape':(", ')');
        if (type is not ['<' or '>' or '|' or '=', _, _]
            || type[1..] is not ("f8" or "f4" or "f2" or "i1" or "i2" or "i4" or "i8" or "u1" or "u2" or "u4" or "u8"))
        {
            throw place.Error("the array does not hold plain real numbers. Save array.astype(float), with a column for each reading.");
        }

        long[] sizes = Array.ConvertAll(
            shape.Split(',', StringSplitOptions.RemoveEmptyEntries),
            size => long.TryParse(size.TrimEnd('L'), CultureInfo.InvariantCulture, out long count) ? count : -1);
        return sizes is [>= 0 and <= int.MaxValue] or [>= 0 and <= int.MaxValue, > 0 and <= 4 * Limits.Variables]
            ? new(
                type[1], type[2] - '0', type[0] == '>', text.Contains("'fortran_order':True", StringComparison.Ordinal), sizes[0],
                sizes.Length > 1 ? (int)sizes[1] : 1)
            : throw place.Error($"the array's shape is ({Wording.Shorten(shape)}), but a table's is (rows, columns).");
    }

    /// <summary>Writes the header of a table of doubles in this machine's byte order.</summary>
    public static void Write(Stream stream, long rows, int columns)
    {
        string text = FormattableString.Invariant(
            $"{{'descr': '{(BitConverter.IsLittleEndian ? '<' : '>')}f8', 'fortran_order': False, 'shape': ({rows}, {columns}), }}");
        const int TextLength = WrittenLength - 10;
        stream.Write([.. Magic, 1, 0, TextLength, 0, .. Encoding.ASCII.GetBytes(text.PadRight(TextLength - 1)), (byte)'\n']);
    }

    /// <summary>The number that <paramref name="value"/> starts with; NaN if it is not finite.</summary>
    public double Decode(ReadOnlySpan<byte> value)
    {
        ulong bits = 0;
        for (int i = 0; i < Size; i++)
            bits = (bits << 8) | value[IsBigEndian ? i : Size - 1 - i];
        int spare = 64 - 8 * Size;
        double number = (Kind, Size) switch
        {
            ('f', 8) => BitConverter.UInt64BitsToDouble(bits),
            ('f', 4) => BitConverter.UInt32BitsToSingle((uint)bits),
            ('f', _) => (double)BitConverter.UInt16BitsToHalf((ushort)bits),
            ('i', _) => (long)(bits << spare) >> spare,
            _ => bits,
        };
        return double.IsFinite(number) ? number : double.NaN;
    }

    private static string Between(string text, string opening, char closing) =>
        text.Split(opening, 2) is [_, string rest] ? rest.Split(closing, 2)[0] : "";
}
