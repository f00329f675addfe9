using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;

namespace MlDaFast;

/// <summary>
/// A kernel for one vector of members, compiled from its <see cref="KernelTrace"/>, which gives the same bits as the kernel itself.
/// An interpreter passes every value through memory, and that is most of a small system's step. The runtime's own compiler is no
/// help, since a NativeAOT build has none. The code's pages are never writable and executable at once. It is safe to share.
/// </summary>
internal sealed unsafe partial class MachineKernel : SafeHandle
{
    /// <summary>Beyond this many instructions of a tape, straight-line code outgrows the processor's caches.</summary>
    public const int MostInstructions = 1000;

    private const int Readable = 1;
    private const int Writable = 2;
    private const int Executable = 4;
    private const int PrivateAndAnonymous = 0x22;

    private readonly nuint _length;
    private readonly delegate* unmanaged[SuppressGCTransition]<double*, double*, double*, double*, void> _entry;

    private MachineKernel(RegisterAllocator compiled)
        : base(invalidHandleValue: -1, ownsHandle: true)
    {
        byte[] image = compiled.Assembler.Finish();
        SpillLength = compiled.SpillLength;
        _length = (nuint)image.Length;
        SetHandle(Map(0, _length, Readable | Writable, PrivateAndAnonymous, file: -1, offset: 0));
        if (IsInvalid)
            return;

        image.CopyTo(new Span<byte>((void*)handle, image.Length));
        nint entry = Protect(handle, _length, Readable | Executable) == 0 ? handle + compiled.Assembler.EntryOffset : 0;
        _entry = (delegate* unmanaged[SuppressGCTransition]<double*, double*, double*, double*, void>)entry;
    }

    /// <summary>Whether kernels are compiled here. Elsewhere they run as they are written.</summary>
    public static bool IsSupported { get; } = OperatingSystem.IsLinux() && Avx2.X64.IsSupported && Fma.IsSupported
        && Environment.GetEnvironmentVariable("MLDA_INTERPRET") is null or "" or "0";

    /// <summary>The doubles that the last argument of <see cref="Run"/> must point at.</summary>
    public int SpillLength { get; }

    public override bool IsInvalid => handle == -1;

    /// <summary>Compiles a kernel; null if the system does not allow a program to make code.</summary>
    /// <param name="kernel">Runs it on <see cref="TracedLanes"/>, at the made-up addresses of a <see cref="KernelTrace"/>.</param>
    /// <param name="outputLength">The doubles behind the first argument in which stores count.</param>
    public static MachineKernel? Compile(Action kernel, long outputLength)
    {
        var compiled = new MachineKernel(new RegisterAllocator(KernelTrace.Record(kernel, outputLength)));
        if (compiled._entry is not null)
            return compiled;

        compiled.Dispose();
        return null;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Run(double* first, double* second, double* third, double* spills)
    {
        _entry(first, second, third, spills);
        GC.KeepAlive(this);
    }

    protected override bool ReleaseHandle() => Unmap(handle, _length) == 0;

    [LibraryImport("libc", EntryPoint = "mmap")]
    private static partial nint Map(nint address, nuint length, int protection, int flags, int file, nint offset);

    [LibraryImport("libc", EntryPoint = "mprotect")]
    private static partial int Protect(nint address, nuint length, int protection);

    [LibraryImport("libc", EntryPoint = "munmap")]
    private static partial int Unmap(nint address, nuint length);
}
