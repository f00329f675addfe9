namespace MlDaFast;

/// <summary>This process's place among the ranks that <c>mpirun</c> or <c>srun</c> started. One thread may use it at a time.</summary>
public sealed class MpiJob
{
    private MpiJob(MpiLibrary library)
    {
        Communicator = new Communicator(library);
        Library = library.Version;
    }

    /// <summary>This process's rank, from 0.</summary>
    public int Rank => Communicator.Rank;

    /// <summary>The number of ranks.</summary>
    public int Ranks => Communicator.Size;

    /// <summary>The MPI library's name and version.</summary>
    public string Library { get; }

    internal Communicator Communicator { get; }

    /// <summary>
    /// Starts MPI, does <paramref name="work"/> on every rank, and shuts MPI down, which a process may do only once.
    /// If the application has started MPI itself, it is left running, and the work's messages never meet the application's.
    /// <c>MLDA_MPI</c> names the library's file, where the search does not find it.
    /// </summary>
    /// <exception cref="DllNotFoundException">There is no MPI library, or it is not the launcher's.</exception>
    /// <exception cref="InvalidOperationException">MPI has already been shut down.</exception>
    /// <exception cref="RankFailedException">The work threw on some rank. The others are stopped at their next exchange.</exception>
    public static void Run(Action<MpiJob> work)
    {
        ArgumentNullException.ThrowIfNull(work);
        WhileStarted(job => job.Do(work, exception => (1, Wording.MessageOf(exception))));
    }

    /// <summary>Divides a field among the ranks. Every rank must give the same arguments.</summary>
    /// <param name="model">The whole model, which must have a grid.</param>
    /// <param name="measurement">The whole measurement, with a position for each reading.</param>
    /// <param name="settings">The settings that will be used, which decide how wide the halos must be.</param>
    /// <exception cref="ArgumentException">
    /// The problem cannot be analysed locally, or has fewer points or rows than there are ranks.
    /// </exception>
    public Subdomain Split(Model model, Measurement measurement, HybridSettings? settings = null)
    {
        ArgumentNullException.ThrowIfNull(model);
        ArgumentNullException.ThrowIfNull(measurement);
        var slabs = new Slabs(model, measurement, settings ?? new(), Ranks);
        return new(model, measurement, new SlabDomain(Communicator, slabs, measurement));
    }

    /// <summary>Does <paramref name="action"/> between MPI's start and its end.</summary>
    internal static void WhileStarted(Action<MpiJob> action)
    {
        MpiLibrary library = MpiSearch.Load();
        if (library.IsFinished)
            throw new InvalidOperationException("MPI has been shut down, and cannot start again. Do all the work in one run.");

        bool startsMpi = !library.IsStarted;
        if (startsMpi)
            library.Start();

        library.Connect();
        try
        {
            var job = new MpiJob(library);
            if (job.Ranks == 1 && MpiSearch.LaunchedRanks > 1)
            {
                throw new DllNotFoundException(
                    $"{MpiSearch.LaunchedRanks} processes were started, but {job.Library} does not see them as one job. " +
                    $"Use that library's own launcher, or set {MpiSearch.Variable} to the launcher's library.");
            }

            action(job);
        }
        finally
        {
            // After an error in MPI itself, the launcher stops the other ranks when this one exits without finishing.
            if (!library.IsBroken)
            {
                library.Disconnect();
                if (startsMpi)
                    library.Finish();
            }
        }
    }

    /// <summary>Does the work on every rank. <paramref name="describe"/> gives a failure's exit status (not 0) and message.</summary>
    /// <exception cref="RankFailedException">The work threw on some rank.</exception>
    internal void Do(Action<MpiJob> work, Func<Exception, (int Status, string Message)> describe)
    {
        try
        {
            work(this);
            Communicator.Finish();
        }
        catch (Exception exception)
        {
            (int status, string message) = describe(exception);
            throw Communicator.Fail(exception, status, message);
        }
    }
}
