using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using PureHDF.VOL.Native;

namespace MlDaFast.Files;

/// <summary>
/// The library makes its generic methods by reflection, and a native build has no compiler left to do that with. Naming the same
/// methods here, with types that the compiler can see, has them compiled beforehand. None of this is ever run.
/// </summary>
internal static class Hdf5Instantiations
{
    private const BindingFlags Any = BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.Static | BindingFlags.Instance;
    private const string ReadUtils = "PureHDF.ReadUtils, PureHDF";
    private const string Datatype = "PureHDF.VOL.Native.DatatypeMessage, PureHDF";
    private const string Attribute = "PureHDF.VOL.Native.NativeAttribute, PureHDF";

    public static void Keep()
    {
        KeepArrays<byte>();
        KeepArrays<short>();
        KeepArrays<int>();
        KeepArrays<long>();
        KeepArrays<NativeObjectReference1>();
        _ = Marshal.SizeOf<NativeObjectReference1>();
    }

    [UnconditionalSuppressMessage("AOT", "IL3050", Justification = "The native compiler resolves these, which is their purpose.")]
    private static void KeepArrays<T>()
        where T : unmanaged
    {
        typeof(NativeDataset).GetMethod("ReadCoreLevel1_Generic", Any)?.MakeGenericMethod(typeof(T[]), typeof(T));
        Type.GetType(Attribute)?.GetMethod("ReadCoreLevel1_generic", Any)?.MakeGenericMethod(typeof(T[]), typeof(T));
        Type.GetType(Datatype)?.GetMethod("GetDecodeInfoForUnmanagedMemory", Any)?.MakeGenericMethod(typeof(T));
        Type.GetType(Datatype)?.GetMethod("BuildVariableLengthSequenceUnmanagedDecoder", Any)?.MakeGenericMethod(typeof(T));
        Type.GetType(ReadUtils)?.GetMethod("DecodeUnmanagedArray", Any)?.MakeGenericMethod(typeof(T));
        typeof(RuntimeHelpers).GetMethod(nameof(RuntimeHelpers.IsReferenceOrContainsReferences))?.MakeGenericMethod(typeof(T));
        Type.GetType(Datatype)?.GetMethod("GetDecodeInfoForUnmanagedElement", Any)?.MakeGenericMethod(typeof(T));
        Type.GetType(ReadUtils)?.GetMethod("DecodeUnmanagedElement", Any)?.MakeGenericMethod(typeof(T));
    }
}
