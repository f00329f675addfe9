using System.Runtime.InteropServices;

namespace MlDaFast;

/// <summary>
/// The few MPI calls that are needed, on MPI_COMM_WORLD. MPICH and its relatives have integer handles of fixed values, and
/// Open MPI's are the addresses of exported objects; a native integer carries either. An error in MPI itself ends the job,
/// as its default handler does, so no call's result is read.
/// </summary>
internal sealed unsafe class MpiLibrary
{
    private const int ThreadSerialized = 2;
    private const int LongestVersion = 8192;
    private const int PollsBeforeYield = 100;

    private readonly nint _handle, _world, _double, _sum, _ignoreStatus;
    private readonly delegate* unmanaged<double*, int, nint, int, int, nint, nint*, int> _send, _receive;
    private readonly delegate* unmanaged<double*, double*, int, nint, nint, nint, nint*, int> _sumAll;
    private readonly delegate* unmanaged<double*, int, nint, double*, int*, int*, nint, nint, nint*, int> _gatherAll;
    private readonly delegate* unmanaged<double*, int, nint, double*, int*, int*, nint, int, nint, nint*, int> _gather;
    private readonly delegate* unmanaged<nint*, int*, nint, int> _test;

    public MpiLibrary(nint handle)
    {
        _handle = handle;
        byte* text = stackalloc byte[LongestVersion];
        int length;
        ((delegate* unmanaged<byte*, int*, int>)Export("MPI_Get_library_version"))(text, &length);
        string version = Marshal.PtrToStringUTF8((nint)text)!;
        Version = string.Join(' ', version.Split('\n', ',')[0].Split([" ", "\t", "Version:"], StringSplitOptions.RemoveEmptyEntries));

        if (NativeLibrary.TryGetExport(handle, "ompi_mpi_comm_world", out _world))
            (_double, _sum, _ignoreStatus) = (Export("ompi_mpi_double"), Export("ompi_mpi_op_sum"), 0);
        else if (Array.Exists(["MPICH", "MVAPICH", "Intel", "Microsoft"], family => version.Contains(family, StringComparison.OrdinalIgnoreCase)))
            (_world, _double, _sum, _ignoreStatus) = (0x44000000, 0x4c00080b, 0x58000003, 1);
        else
            throw new NotSupportedException($"{Version} has neither MPICH's binary interface nor Open MPI's");

        _send = (delegate* unmanaged<double*, int, nint, int, int, nint, nint*, int>)Export("MPI_Isend");
        _receive = (delegate* unmanaged<double*, int, nint, int, int, nint, nint*, int>)Export("MPI_Irecv");
        _sumAll = (delegate* unmanaged<double*, double*, int, nint, nint, nint, nint*, int>)Export("MPI_Iallreduce");
        _gatherAll = (delegate* unmanaged<double*, int, nint, double*, int*, int*, nint, nint, nint*, int>)Export("MPI_Iallgatherv");
        _gather = (delegate* unmanaged<double*, int, nint, double*, int*, int*, nint, int, nint, nint*, int>)Export("MPI_Igatherv");
        _test = (delegate* unmanaged<nint*, int*, nint, int>)Export("MPI_Test");
    }

    public string Version { get; }

    public int Rank => AskWorld("MPI_Comm_rank");

    public int Size => AskWorld("MPI_Comm_size");

    public bool IsStarted => AskFlag("MPI_Initialized");

    public bool IsFinished => AskFlag("MPI_Finalized");

    public void Start()
    {
        int provided;
        ((delegate* unmanaged<int*, byte***, int, int*, int>)Export("MPI_Init_thread"))(null, null, ThreadSerialized, &provided);
    }

    public void Finish() => ((delegate* unmanaged<int>)Export("MPI_Finalize"))();

    public nint StartSend(double* values, int count, int rank)
    {
        nint request = 0;
        _send(values, count, _double, rank, 0, _world, &request);
        return request;
    }

    public nint StartReceive(double* values, int count, int rank)
    {
        nint request = 0;
        _receive(values, count, _double, rank, 0, _world, &request);
        return request;
    }

    public void Sum(ReadOnlySpan<double> values, Span<double> sums)
    {
        nint request = 0;
        fixed (double* source = values, destination = sums)
        {
            _sumAll(source, destination, values.Length, _double, _sum, _world, &request);
            Await(request);
        }
    }

    public void Gather(ReadOnlySpan<double> part, double[] whole, int[] counts, int[] offsets, bool toAll)
    {
        nint request = 0;
        fixed (double* source = part, destination = whole)
        fixed (int* countValues = counts, offsetValues = offsets)
        {
            _ = toAll
                ? _gatherAll(source, part.Length, _double, destination, countValues, offsetValues, _double, _world, &request)
                : _gather(source, part.Length, _double, destination, countValues, offsetValues, _double, 0, _world, &request);
            Await(request);
        }
    }

    /// <summary>MPI's own waits spin, which with more ranks than cores starves the very rank that they wait for.</summary>
    public void Await(nint request)
    {
        for (int polls = 0, done = 0; done == 0;)
        {
            if (polls < PollsBeforeYield)
                polls++;
            else
                Thread.Yield();
            _test(&request, &done, _ignoreStatus);
        }
    }

    private nint Export(string name) => NativeLibrary.GetExport(_handle, name);

    private int AskWorld(string name)
    {
        int value;
        ((delegate* unmanaged<nint, int*, int>)Export(name))(_world, &value);
        return value;
    }

    private bool AskFlag(string name)
    {
        int flag;
        ((delegate* unmanaged<int*, int>)Export(name))(&flag);
        return flag != 0;
    }
}
