using PureHDF;
using PureHDF.Selections;
using PureHDF.VOL.Native;

namespace MlDaFast.Files;

/// <summary>Describes one dataset as arrays: itself, or each member of its records.</summary>
internal sealed class Hdf5Dataset(NativeFile file, NativeDataset dataset, TableRequest request)
{
    // Enough for the chunks that one piece of rows lies in, so that none is unpacked twice.
    private const int CachedChunks = 1 << 16;
    private const double MostCachedBytes = 256 << 20;

    private static readonly string[] s_attributes =
    [
        "units", "calendar", "_FillValue", "missing_value", "scale_factor", "add_offset", "valid_min", "valid_max", "valid_range",
        "_Unsigned", "NAME", "MATLAB_class", "MATLAB_empty",
    ];

    private readonly long[] _shape = Array.ConvertAll(dataset.Space.Dimensions, length => checked((long)length));
    private H5DatasetAccess? _access;

    public IEnumerable<StoredArray> Describe(string path, bool isMatlab)
    {
        if (dataset.Space.Type != H5DataspaceType.Simple)
            return [];
        Dictionary<string, IH5Attribute> all = dataset.Attributes().DistinctBy(found => found.Name).ToDictionary(found => found.Name);
        Dictionary<string, object> attributes = ReadAttributes(all, out string? unreadable);
        var array = new StoredArray(path, _shape)
        {
            Axes = ReadAxes(all),
            IsColumnMajor = isMatlab,
            Attributes = attributes,
            HasDefaultFill = all.ContainsKey("DIMENSION_LIST") || all.ContainsKey("_Netcdf4Dimid"),
            Stride = dataset.Type.Size,
        };
        if (array.Text("NAME")?.StartsWith("This is a netCDF dimension but not", StringComparison.Ordinal) == true)
            return [];

        string? obstacle = dataset.Layout.Class == H5DataLayoutClass.VirtualStorage ? "links to other files"
            : unreadable is not null ? $"numbers whose {unreadable} cannot be read"
            : isMatlab ? MatlabObstacle(array)
            : null;
        return obstacle is not null ? [array with { Content = obstacle }]
            : dataset.Type.Class == H5DataTypeClass.Compound ? Members(array)
            : [WithValues(array)];
    }

    private static string? MatlabObstacle(StoredArray array) => array.Text("MATLAB_class") switch
    {
        _ when array.Attributes.ContainsKey("MATLAB_empty") => "nothing",
        null or "double" or "single" or "logical" => null,
        "int8" or "int16" or "int32" or "int64" or "uint8" or "uint16" or "uint32" or "uint64" => null,
        "char" or "cell" => "text or cells, which are read only from files saved with -v7",
        _ => MatlabReader.ObjectContent,
    };

    private Dictionary<string, object> ReadAttributes(Dictionary<string, IH5Attribute> all, out string? unreadable)
    {
        unreadable = null;
        Dictionary<string, object> attributes = [];
        foreach (string name in s_attributes.Where(all.ContainsKey))
        {
            if (Hdf5Types.Read(all[name]) is { } value)
                attributes[name] = value;
            else if (name == "_FillValue" && Hdf5Types.NumberOf(dataset.Type) is { } type && dataset.FillValue.Value is { } bytes)
                attributes[name] = type.DecodeAll(bytes);
            else
                unreadable = name;
        }

        return attributes;
    }

    private string?[] ReadAxes(Dictionary<string, IH5Attribute> all)
    {
        if (_shape.Length == 1 && all.ContainsKey("CLASS") && all.ContainsKey("NAME"))
            return [dataset.Name];
        if (!all.TryGetValue("DIMENSION_LIST", out IH5Attribute? list))
            return new string?[_shape.Length];
        NativeObjectReference1[]?[] scales = list.Read<NativeObjectReference1[][]>();
        return [.. _shape.Select((_, axis) => scales.ElementAtOrDefault(axis) is [var scale, ..] ? file.Get(scale).Name : null)];
    }

    private StoredArray WithValues(StoredArray array)
    {
        if (Hdf5Types.NumberOf(dataset.Type) is { } type)
            return array with { Type = type, ReadSlab = ReadSlab };
        if (dataset.Type is { Class: H5DataTypeClass.String, Size: 1 } && _shape.Length == 2)
            return Characters.AsTexts(array.Path, _shape, array.Axes, ReadSlab);
        return Hdf5Types.IsText(dataset.Type) ? array with { ReadTexts = ReadStrings } : array;

        string?[] ReadStrings()
        {
            request.Charge(array.Count * array.Stride);
            return dataset.Read<string[]>(Access());
        }
    }

    private IEnumerable<StoredArray> Members(StoredArray array)
    {
        CompoundMember[] members = dataset.Type.Compound.Members;
        if (members.Select(member => member.Name).ToArray() is ["real", "imag"] or ["r", "i"])
            return [array with { Content = "complex numbers" }];
        return members.Select(member =>
        {
            StoredArray part = array with { Path = $"{array.Path}/{member.Name}", Offset = member.Offset };
            if (member.Offset < 0 || member.Offset + member.Type.Size > array.Stride)
                return part;
            if (Hdf5Types.NumberOf(member.Type) is { } type)
                return part with { Type = type, ReadSlab = ReadSlab };
            return member.Type.Class == H5DataTypeClass.String && _shape.Length == 1
                ? part with { ReadTexts = () => ReadMemberTexts(member) }
                : part;
        });
    }

    private string?[] ReadMemberTexts(CompoundMember member)
    {
        request.Charge((double)_shape[0] * dataset.Type.Size);
        return Characters.Split(dataset.Read<byte[]>(Access()), dataset.Type.Size, member.Offset, member.Type.Size);
    }

    private void ReadSlab(int axis, long first, int count, Span<byte> bytes)
    {
        var starts = new ulong[_shape.Length];
        ulong[] lengths = [.. dataset.Space.Dimensions];
        starts[axis] = (ulong)first;
        lengths[axis] = (ulong)count;
        dataset.Read(Access(), bytes, new HyperslabSelection(_shape.Length, starts, lengths));
    }

    private H5DatasetAccess Access()
    {
        if (_access is null && dataset.Layout.Class == H5DataLayoutClass.Chunked)
        {
            double chunkBytes = dataset.Layout.Chunks.Aggregate((double)dataset.Type.Size, (product, length) => product * length);
            double oneLayer = _shape.Skip(1)
                .Aggregate((double)dataset.Type.Size * dataset.Layout.Chunks[0], (product, length) => product * length);
            request.Charge(chunkBytes);
            double cached = Math.Max(Math.Min(2 * oneLayer, MostCachedBytes), 2 * chunkBytes);
            _access = new(ChunkCache: new SimpleReadingChunkCache(CachedChunks, (ulong)cached));
        }

        return _access ??= new();
    }
}
