using System.Buffers.Binary;
using System.Text;

namespace MlDaFast.Files;

/// <summary>A variable to be written.</summary>
/// <param name="Name">Its name.</param>
/// <param name="Type">Its code: characters, integers or doubles.</param>
/// <param name="Dimensions">The names of its axes.</param>
internal sealed record OutputVariable(string Name, int Type, string[] Dimensions)
{
    /// <summary>Each is a string or a double.</summary>
    public OrderedDictionary<string, object> Attributes { get; } = [];
}

/// <summary>
/// Writes a classic NetCDF file with 64-bit offsets, front to back: the header, the fixed variables, then record after record.
/// </summary>
internal sealed class ClassicWriter(Stream stream)
{
    /// <param name="records">How many records will follow.</param>
    /// <param name="dimensions">Their lengths; 0 for that of the records.</param>
    /// <param name="attributes">Those of the file.</param>
    /// <param name="variables">The fixed ones first, all in the order in which their values will be written.</param>
    public void WriteHeader(
        int records,
        OrderedDictionary<string, int> dimensions,
        OrderedDictionary<string, object> attributes,
        List<OutputVariable> variables)
    {
        // The header holds where each variable starts, which depends on the header's own length.
        using var draft = new MemoryStream();
        new ClassicWriter(draft).WriteHeader(records, dimensions, attributes, variables, start: 0);
        WriteHeader(records, dimensions, attributes, variables, draft.Length);
    }

    public void Write(int value)
    {
        Span<byte> bytes = stackalloc byte[sizeof(int)];
        BinaryPrimitives.WriteInt32BigEndian(bytes, value);
        stream.Write(bytes);
    }

    public void Write(double value) => Write(BitConverter.DoubleToInt64Bits(value));

    /// <summary>Writes characters, padded with zeros to a width and then to whole words.</summary>
    public void Write(ReadOnlySpan<byte> characters, int width)
    {
        stream.Write(characters);
        for (long written = characters.Length; written < Classic.Padded(width); written++)
            stream.WriteByte(0);
    }

    private void Write(long value)
    {
        Span<byte> bytes = stackalloc byte[sizeof(long)];
        BinaryPrimitives.WriteInt64BigEndian(bytes, value);
        stream.Write(bytes);
    }

    private void Write(string text)
    {
        byte[] bytes = Encoding.UTF8.GetBytes(text);
        Write(bytes.Length);
        Write(bytes, bytes.Length);
    }

    private void WriteHeader(
        int records,
        OrderedDictionary<string, int> dimensions,
        OrderedDictionary<string, object> attributes,
        List<OutputVariable> variables,
        long start)
    {
        stream.Write("CDF\x02"u8);
        Write(records);
        WriteListLength(Classic.DimensionList, dimensions.Count);
        foreach ((string name, int length) in dimensions)
        {
            Write(name);
            Write(length);
        }

        Write(attributes);
        WriteListLength(Classic.VariableList, variables.Count);
        foreach (OutputVariable variable in variables)
        {
            long size = Classic.TypeOf(variable.Type)!.Value.Size;
            long bytes = Classic.Padded(variable.Dimensions.Aggregate(size, (product, name) => product * Math.Max(dimensions[name], 1)));
            Write(variable.Name);
            Write(variable.Dimensions.Length);
            foreach (string name in variable.Dimensions)
                Write(dimensions.IndexOf(name));
            Write(variable.Attributes);
            Write(variable.Type);
            Write(checked((int)bytes));
            Write(start);
            start += bytes;
        }
    }

    private void Write(OrderedDictionary<string, object> attributes)
    {
        WriteListLength(Classic.AttributeList, attributes.Count);
        foreach ((string name, object value) in attributes)
        {
            Write(name);
            Write(value is string ? Classic.CharType : Classic.DoubleType);
            if (value is string text)
            {
                Write(text);
                continue;
            }

            Write(1);
            Write((double)value);
        }
    }

    private void WriteListLength(int tag, int count)
    {
        Write(count == 0 ? 0 : tag);
        Write(count);
    }
}
