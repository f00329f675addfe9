using System.Runtime.InteropServices;
using System.Text;

namespace MlDaFast;

/// <summary>
/// The few MPI calls that are needed. They go through a copy of MPI_COMM_WORLD, so they cannot meet the application's own
/// messages. By default an error in MPI ends the job; where the application has asked for error codes, one becomes an exception.
/// </summary>
internal sealed unsafe class MpiLibrary
{
    private const int LongestText = 8192;
    private const int PollsBeforeYield = 100;

    private readonly nint _library;
    private readonly MpiHandles _handles;
    private readonly delegate* unmanaged<double*, int, nint, int, int, nint, nint*, int> _send;
    private readonly delegate* unmanaged<double*, int, nint, int, int, nint, nint*, int> _receive;
    private readonly delegate* unmanaged<double*, double*, int, nint, nint, nint, nint*, int> _sumAll;
    private readonly delegate* unmanaged<double*, int, nint, double*, int*, int*, nint, nint, nint*, int> _gatherAll;
    private readonly delegate* unmanaged<double*, int, nint, double*, int*, int*, nint, int, nint, nint*, int> _gather;
    private readonly delegate* unmanaged<nint*, int*, nint, int> _test;
    private nint _communicator;

    public MpiLibrary(string file)
    {
        _library = NativeLibrary.Load(file);
        byte* text = stackalloc byte[LongestText];
        int length;
        if (((delegate* unmanaged<byte*, int*, int>)Export("MPI_Get_library_version"))(text, &length) != 0)
            throw new NotSupportedException("it does not tell its version");

        string version = Marshal.PtrToStringUTF8((nint)text)!;
        Version = string.Join(' ', version.Split('\n', ',')[0].Split([" ", "\t", "Version:"], StringSplitOptions.RemoveEmptyEntries));
        _handles = MpiHandles.Of(_library, file, version);

        _send = (delegate* unmanaged<double*, int, nint, int, int, nint, nint*, int>)Export("MPI_Isend");
        _receive = (delegate* unmanaged<double*, int, nint, int, int, nint, nint*, int>)Export("MPI_Irecv");
        _sumAll = (delegate* unmanaged<double*, double*, int, nint, nint, nint, nint*, int>)Export("MPI_Iallreduce");
        _gatherAll = (delegate* unmanaged<double*, int, nint, double*, int*, int*, nint, nint, nint*, int>)Export("MPI_Iallgatherv");
        _gather = (delegate* unmanaged<double*, int, nint, double*, int*, int*, nint, int, nint, nint*, int>)Export("MPI_Igatherv");
        _test = (delegate* unmanaged<nint*, int*, nint, int>)Export("MPI_Test");
    }

    public string Version { get; }

    public int Rank => AskCommunicator("MPI_Comm_rank");

    public int Size => AskCommunicator("MPI_Comm_size");

    public bool IsStarted => AskFlag("MPI_Initialized");

    public bool IsFinished => AskFlag("MPI_Finalized");

    /// <summary>Whether a call has failed. The ranks may then be out of step, and any collective call might wait for ever.</summary>
    public bool IsBroken { get; private set; }

    public void Start()
    {
        int provided;
        var start = (delegate* unmanaged<int*, byte***, int, int*, int>)Export("MPI_Init_thread");
        Check(start(null, null, _handles.ThreadSerialized, &provided), "MPI_Init_thread");
    }

    public void Finish() => Check(((delegate* unmanaged<int>)Export("MPI_Finalize"))(), "MPI_Finalize");

    /// <summary>Makes the communicator. Every rank must call it.</summary>
    public void Connect()
    {
        nint copy = 0;
        Check(((delegate* unmanaged<nint, nint*, int>)Export("MPI_Comm_dup"))(_handles.World, &copy), "MPI_Comm_dup");
        _communicator = copy;
    }

    public void Disconnect()
    {
        nint copy = Connected();
        _communicator = 0;
        Check(((delegate* unmanaged<nint*, int>)Export("MPI_Comm_free"))(&copy), "MPI_Comm_free");
    }

    public nint StartSend(double* values, int count, int rank)
    {
        nint request = 0;
        Check(_send(values, count, _handles.Double, rank, 0, Connected(), &request), "MPI_Isend");
        return request;
    }

    public nint StartReceive(double* values, int count, int rank)
    {
        nint request = 0;
        Check(_receive(values, count, _handles.Double, rank, 0, Connected(), &request), "MPI_Irecv");
        return request;
    }

    public void Sum(ReadOnlySpan<double> values, Span<double> sums)
    {
        nint request = 0;
        fixed (double* source = values, destination = sums)
        {
            Check(_sumAll(source, destination, values.Length, _handles.Double, _handles.Sum, Connected(), &request), "MPI_Iallreduce");
            Await(request);
        }
    }

    public void Gather(ReadOnlySpan<double> part, double[] whole, int[] counts, int[] offsets, bool toAll)
    {
        nint request = 0;
        nint number = _handles.Double;
        fixed (double* source = part, destination = whole)
        fixed (int* lengths = counts, starts = offsets)
        {
            int result = toAll
                ? _gatherAll(source, part.Length, number, destination, lengths, starts, number, Connected(), &request)
                : _gather(source, part.Length, number, destination, lengths, starts, number, 0, Connected(), &request);
            Check(result, toAll ? "MPI_Iallgatherv" : "MPI_Igatherv");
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

            Check(_test(&request, &done, _handles.IgnoreStatus), "MPI_Test");
        }
    }

    private nint Export(string name) => NativeLibrary.GetExport(_library, name);

    private nint Connected() => _communicator != 0
        ? _communicator
        : throw new InvalidOperationException("This MPI job has ended. Use its models and filters only within MpiJob.Run.");

    private void Check(int result, string call)
    {
        if (result != 0)
            Fail(result, call);
    }

    private void Fail(int result, string call)
    {
        IsBroken = true;
        byte* text = stackalloc byte[LongestText];
        int length = 0;
        _ = ((delegate* unmanaged<int, byte*, int*, int>)Export("MPI_Error_string"))(result, text, &length);
        throw new IOException($"{call} failed with error {result}: {Encoding.UTF8.GetString(text, length)}");
    }

    private int AskCommunicator(string name)
    {
        int value;
        Check(((delegate* unmanaged<nint, int*, int>)Export(name))(Connected(), &value), name);
        return value;
    }

    private bool AskFlag(string name)
    {
        int flag;
        Check(((delegate* unmanaged<int*, int>)Export(name))(&flag), name);
        return flag != 0;
    }
}
