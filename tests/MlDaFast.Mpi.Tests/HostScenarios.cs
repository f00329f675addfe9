using System.Runtime.InteropServices;

namespace MlDaFast.Mpi.Tests;

/// <summary>What the ranks of an application run that starts MPICH itself, and uses it too.</summary>
internal static unsafe partial class HostScenarios
{
    private const string Mpich = "libmpich.so.12";
    private const int World = 0x44000000;
    private const int Double = 0x4c00080b;
    private const int ErrorsReturn = 0x54000001;
    private const nint IgnoreStatus = 1;

    /// <summary>Each rank leaves a message for the other, with the tag that the library uses, and collects it afterwards.</summary>
    public static void KeepMessagePending(Action<MpiJob> work)
    {
        int rank = Start();
        double sent = 100 + rank;
        Assert.Equal(0, MPI_Send(&sent, 1, Double, 1 - rank, 0, World));

        MpiJob.Run(work);

        double received;
        Assert.Equal(0, MPI_Recv(&received, 1, Double, 1 - rank, 0, World, IgnoreStatus));
        Assert.Equal(101 - rank, received);
        Assert.Equal(0, MPI_Finalize());
    }

    /// <summary>The application wants error codes, and one rank makes a call that fails.</summary>
    public static void SendToNobody()
    {
        Start();
        Assert.Equal(0, MPI_Comm_set_errhandler(World, ErrorsReturn));
        MpiJob.Run(job =>
        {
            double value = 0;
            job.Communicator.Exchange(&value, job.Rank == 1 ? [new(Rank: 99, 0, 1)] : [], &value, [], unit: 1);
        });
    }

    private static int Start()
    {
        int rank;
        Assert.Equal(0, MPI_Init(0, 0));
        Assert.Equal(0, MPI_Comm_rank(World, &rank));
        return rank;
    }

    [LibraryImport(Mpich)]
    private static partial int MPI_Init(nint count, nint arguments);

    [LibraryImport(Mpich)]
    private static partial int MPI_Finalize();

    [LibraryImport(Mpich)]
    private static partial int MPI_Comm_rank(int communicator, int* rank);

    [LibraryImport(Mpich)]
    private static partial int MPI_Comm_set_errhandler(int communicator, int handler);

    [LibraryImport(Mpich)]
    private static partial int MPI_Send(double* values, int count, int type, int to, int tag, int communicator);

    [LibraryImport(Mpich)]
    private static partial int MPI_Recv(double* values, int count, int type, int from, int tag, int communicator, nint status);
}
