using System.Buffers.Binary;
using System.Text;

namespace MlDaFast.Files;

/// <summary>Reads the header of a classic NetCDF file. Every length in it is checked against the file's before it is used.</summary>
internal sealed class ClassicHeader(Stream stream, Damage damage)
{
    private const int MostAxes = 32;

    private readonly long _length = stream.Length;
    private readonly List<(string Name, long Length)> _dimensions = [];
    private int _version;

    private int CountBytes => _version == 5 ? 8 : 4;

    public List<StoredArray> ReadArrays()
    {
        _version = ReadBytes(4)[3];
        long records = ReadInteger(CountBytes);
        for (long count = ReadListLength(Classic.DimensionList); count > 0; count--)
            _dimensions.Add((ReadName(), ReadCount()));
        ReadAttributes();
        List<Variable> variables = [];
        for (long count = ReadListLength(Classic.VariableList); count > 0; count--)
            variables.Add(ReadVariable());

        // A lone variable's records are not padded.
        List<Variable> growing = variables.FindAll(variable => variable.Grows);
        long recordBytes = growing is [Variable only] ? only.Bytes : growing.Sum(variable => Classic.Padded(variable.Bytes));

        // A file that was streamed does not say how many records it has.
        if (records == -1)
            records = growing.Count == 0 ? 0 : Math.Max(0, _length - growing.Min(variable => variable.Start)) / recordBytes;
        return records >= 0
            ? variables.ConvertAll(variable => Describe(variable, records, recordBytes))
            : throw damage.Found("a length is negative");
    }

    private StoredArray Describe(Variable variable, long records, long recordBytes)
    {
        long[] shape = [.. variable.Axes.Select(axis => axis.Length == 0 ? records : axis.Length)];
        double end = variable.Start + (variable.Grows ? (records - 1.0) * recordBytes : 0) + variable.Bytes;
        if (end > _length && !(variable.Grows && records == 0))
            throw damage.CutShort();

        NumberType type = Classic.TypeOf(variable.TypeCode)!.Value;
        SlabReader read = StoredArray.Plain(stream, variable.Start, shape, type.Size, variable.Grows ? recordBytes : null);
        if (variable.TypeCode == Classic.CharType)
            return Characters.AsTexts(variable.Name, shape, [.. variable.Axes.Select(axis => axis.Name)], read);
        return new(variable.Name, shape)
        {
            Axes = [.. variable.Axes.Select(axis => axis.Name)],
            Attributes = variable.Attributes,
            HasDefaultFill = true,
            Type = type,
            Stride = type.Size,
            ReadSlab = read,
        };
    }

    private Variable ReadVariable()
    {
        string name = ReadName();
        long rank = ReadCount();
        var axes = new (string Name, long Length)[rank <= MostAxes ? rank : throw damage.Found($"a variable has {rank} dimensions")];
        for (int axis = 0; axis < axes.Length; axis++)
        {
            long id = ReadCount();
            axes[axis] = id < _dimensions.Count && (axis == 0 || _dimensions[(int)id].Length > 0)
                ? _dimensions[(int)id]
                : throw damage.Found($"{Listing.Quote(name)} has a dimension that it cannot have");
        }

        Dictionary<string, object> attributes = ReadAttributes();
        long code = ReadInteger(4);
        double bytes = axes.Aggregate((double)TypeOf(code).Size, (product, axis) => product * Math.Max(axis.Length, 1));

        // The size that the header gives overflows for a large variable, so it is worked out instead.
        ReadInteger(CountBytes);
        long start = ReadInteger(_version == 1 ? 4 : 8);
        return start >= 0 && bytes < 1L << 40 ? new(name, axes, attributes, code, (long)bytes, start) : throw damage.CutShort();
    }

    private Dictionary<string, object> ReadAttributes()
    {
        Dictionary<string, object> attributes = [];
        for (long count = ReadListLength(Classic.AttributeList); count > 0; count--)
        {
            string name = ReadName();
            long code = ReadInteger(4);
            NumberType type = TypeOf(code);
            byte[] bytes = ReadBytes(Math.Min(ReadCount(), _length) * type.Size);
            attributes[name] = code == Classic.CharType ? Encoding.UTF8.GetString(bytes).TrimEnd('\0') : type.DecodeAll(bytes);
        }

        return attributes;
    }

    private NumberType TypeOf(long code) => Classic.TypeOf(code) ?? throw damage.Found($"there is no type {code}");

    private long ReadListLength(int tag)
    {
        long found = ReadInteger(4);
        long count = ReadCount();
        return found == tag || (found == 0 && count == 0) ? count : throw damage.Found("its header is out of order");
    }

    private string ReadName() => Encoding.UTF8.GetString(ReadBytes(ReadCount()));

    private long ReadCount() => ReadInteger(CountBytes) is >= 0 and long count ? count : throw damage.Found("a length is negative");

    private long ReadInteger(int bytes) =>
        bytes == 4 ? BinaryPrimitives.ReadInt32BigEndian(ReadBytes(4)) : BinaryPrimitives.ReadInt64BigEndian(ReadBytes(8));

    private byte[] ReadBytes(long count)
    {
        if (count > Math.Min(_length - stream.Position, Array.MaxLength))
            throw damage.CutShort();
        var bytes = new byte[count];
        stream.ReadExactly(bytes);
        stream.Position += Classic.Padded(count) - count;
        return bytes;
    }

    /// <summary>A variable as the header gives it. <c>Bytes</c> are those of one record, if it grows.</summary>
    private sealed record Variable(
        string Name, (string Name, long Length)[] Axes, Dictionary<string, object> Attributes, long TypeCode, long Bytes, long Start)
    {
        public bool Grows => Axes is [(_, 0), ..];
    }
}
