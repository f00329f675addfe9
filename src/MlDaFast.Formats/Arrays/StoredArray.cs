namespace MlDaFast.Files;

/// <summary>Reads a slab of an array: all of it but for a range along one axis, in the order in which it is stored.</summary>
internal delegate void SlabReader(int axis, long first, int count, Span<byte> bytes);

/// <summary>A named array of a MATLAB, NetCDF or HDF5 file. Its values are read only if they are asked for.</summary>
/// <param name="Path">Its name, after those of its groups and a slash.</param>
/// <param name="Shape">Its length along each axis. The last varies fastest.</param>
internal sealed record StoredArray(string Path, long[] Shape)
{
    public string Name => Path[(Path.LastIndexOf('/') + 1)..];

    /// <summary>The name of each axis, where the format has them.</summary>
    public string?[] Axes { get; init; } = new string?[Shape.Length];

    /// <summary>Whether its users count the axes the other way round, as in MATLAB.</summary>
    public bool IsColumnMajor { get; init; }

    /// <summary>Its attributes: each a string or an array of doubles.</summary>
    public IReadOnlyDictionary<string, object> Attributes { get; init; } = new Dictionary<string, object>();

    /// <summary>Whether cells that were never written hold NetCDF's default fill value.</summary>
    public bool HasDefaultFill { get; init; }

    public NumberType Type { get; init; }

    /// <summary>The bytes from one number to the next, which in an array of records are more than its own.</summary>
    public int Stride { get; init; }

    /// <summary>Where the number lies in those bytes.</summary>
    public int Offset { get; init; }

    /// <summary>Reads its numbers; null if it holds something else.</summary>
    public SlabReader? ReadSlab { get; init; }

    /// <summary>Reads all its strings; null if it holds something else.</summary>
    public Func<string?[]>? ReadTexts { get; init; }

    /// <summary>What it holds, if it is neither.</summary>
    public string Content { get; init; } = "something other than real numbers or text";

    public double Count => Shape.Aggregate(1.0, (product, length) => product * length);

    /// <summary>Its axes as its users count them.</summary>
    public IEnumerable<int> UsersAxes => IsColumnMajor ? Enumerable.Range(0, Shape.Length).Reverse() : Enumerable.Range(0, Shape.Length);

    public string ShapeText => $"({string.Join(", ", UsersAxes.Select(axis => Shape[axis]))})";

    public string? Text(string attribute) => Attributes.GetValueOrDefault(attribute) as string;

    public double[] Numbers(string attribute) => Attributes.GetValueOrDefault(attribute) as double[] ?? [];

    /// <summary>
    /// The reader of an array whose values lie one after another, but for a fixed distance between those of its first axis.
    /// </summary>
    /// <param name="stream">The file.</param>
    /// <param name="start">Where the first value is.</param>
    /// <param name="shape">The array's shape.</param>
    /// <param name="size">The bytes of a value.</param>
    /// <param name="recordBytes">That distance, if it is more than the values need.</param>
    public static SlabReader Plain(Stream stream, long start, long[] shape, int size, long? recordBytes) => (axis, first, count, bytes) =>
    {
        long inner = shape[(axis + 1)..].Aggregate((long)size, (product, length) => product * length);
        long record = shape[1..].Aggregate((long)size, (product, length) => product * length);
        int piece = (int)(axis == 0 && recordBytes is not null ? inner : count * inner);
        for (long index = 0; !bytes.IsEmpty; index++, bytes = bytes[piece..])
        {
            long dense = (axis == 0 ? first + index : index * shape[axis] + first) * inner;
            stream.Position = start + dense / record * (recordBytes ?? record) + dense % record;
            stream.ReadExactly(bytes[..piece]);
        }
    };
}
