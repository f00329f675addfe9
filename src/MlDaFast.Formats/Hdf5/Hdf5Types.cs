using System.Reflection;
using System.Runtime.InteropServices;
using PureHDF;

namespace MlDaFast.Files;

/// <summary>HDF5's types of number and text, and the attributes that hold them.</summary>
internal static class Hdf5Types
{
    public static bool IsText(IH5DataType type) => type.Class is H5DataTypeClass.String or H5DataTypeClass.VariableLength;

    /// <summary>Null if the type is not a number.</summary>
    public static NumberType? NumberOf(IH5DataType type) => type switch
    {
        { Size: not (1 or 2 or 4 or 8) } => null,
        { Class: H5DataTypeClass.FloatingPoint, Size: > 1 } => new(NumberKind.Float, type.Size, IsBigEndian(type)),
        { Class: H5DataTypeClass.FixedPoint, FixedPoint.IsSigned: true } => new(NumberKind.Signed, type.Size, IsBigEndian(type)),
        { Class: H5DataTypeClass.FixedPoint } => new(NumberKind.Unsigned, type.Size, IsBigEndian(type)),
        { Class: H5DataTypeClass.Enumerated } => NumberOf(type.Enumeration.BaseType),
        _ => null,
    };

    /// <summary>A string or an array of doubles; null if it is neither, or is big-endian.</summary>
    public static object? Read(IH5Attribute attribute)
    {
        if (attribute.Space.Type == H5DataspaceType.Null)
            return "";
        if (IsText(attribute.Type))
            return attribute.Read<string[]>().FirstOrDefault() ?? "";
        return NumberOf(attribute.Type) is not { IsBigEndian: false } type ? null : type.DecodeAll(type.Size switch
        {
            8 => MemoryMarshal.AsBytes(attribute.Read<long[]>().AsSpan()),
            4 => MemoryMarshal.AsBytes(attribute.Read<int[]>().AsSpan()),
            2 => MemoryMarshal.AsBytes(attribute.Read<short[]>().AsSpan()),
            _ => attribute.Read<byte[]>(),
        });
    }

    /// <summary>
    /// The library neither converts the byte order nor shows it, and reads a big-endian member of a record as nonsense. So the order is
    /// taken from its insides, and a version that has moved it is refused.
    /// </summary>
    private static bool IsBigEndian(IH5DataType type)
    {
        const BindingFlags Any = BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.Instance;
        object? message = Type.GetType("PureHDF.VOL.Native.NativeDataType, PureHDF")?.GetField("_dataType", Any)?.GetValue(type);
        object? bits = Type.GetType("PureHDF.VOL.Native.DatatypeMessage, PureHDF")?.GetProperty("BitField", Any)?.GetValue(message);
        object? order = Type.GetType("PureHDF.VOL.Native.IByteOrderAware, PureHDF")?.GetProperty("ByteOrder", Any)?.GetValue(bits);
        return order?.ToString() switch
        {
            "BigEndian" => true,
            "LittleEndian" => false,
            _ => throw new NotSupportedException("The byte order of a number is not known."),
        };
    }
}
