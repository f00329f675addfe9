using System.Runtime.InteropServices;

namespace MlDaFast.Native;

/// <summary>The functions of <c>mlda.h</c> that belong to no kind of object.</summary>
internal static unsafe class LibraryExports
{
    private static readonly byte[] s_version = Caller.Pin(Caller.Encode([typeof(LibraryExports).Assembly.GetName().Version!.ToString(3)]));

    [UnmanagedCallersOnly(EntryPoint = "mlda_message")]
    public static byte* Message() => Call.Message;

    [UnmanagedCallersOnly(EntryPoint = "mlda_version")]
    public static byte* Version() => Caller.AddressOf(s_version);

    [UnmanagedCallersOnly(EntryPoint = "mlda_free")]
    public static Status Free(nint handle) => Call.Run(() => Handles.Free(handle));

    [UnmanagedCallersOnly(EntryPoint = "mlda_allocated_bytes")]
    public static long AllocatedBytes() => GC.GetAllocatedBytesForCurrentThread();

    [UnmanagedCallersOnly(EntryPoint = "mlda_canceller_create")]
    public static Status CreateCanceller(nint* canceller) => Call.Create(canceller, () => new Canceller());

    [UnmanagedCallersOnly(EntryPoint = "mlda_cancel")]
    public static Status Cancel(nint canceller) => Call.Run(() => Handles.Get<Canceller>(canceller, "canceller").Cancel());
}
