using System.Runtime.InteropServices;

namespace MlDaFast;

/// <summary>Intel MKL, whose thread count can be set for the calling thread alone.</summary>
internal sealed unsafe class MklBlas : Blas
{
    private readonly delegate* unmanaged<int, int> _setLocalThreads;

    public MklBlas(nint handle)
        : base(handle)
    {
        const int Capacity = 256;
        byte* text = stackalloc byte[Capacity + 1];
        new Span<byte>(text, Capacity + 1).Clear();
        ((delegate* unmanaged<byte*, int, void>)Export("MKL_Get_Version_String"))(text, Capacity);
        Version = Marshal.PtrToStringUTF8((nint)text)!.Trim();
        _setLocalThreads = (delegate* unmanaged<int, int>)Export("MKL_Set_Num_Threads_Local");
    }

    public override string Version { get; }

    protected override int EnterSerial() => _setLocalThreads(1);

    protected override void LeaveSerial(int previous) => _setLocalThreads(previous);
}
