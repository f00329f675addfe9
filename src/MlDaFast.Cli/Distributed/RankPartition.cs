namespace MlDaFast.Cli.Distributed;

/// <summary>One MPI rank's share of a problem. Only rank 0 prints and writes.</summary>
internal sealed class RankPartition(MpiJob job) : Partition
{
    private Subdomain? _part;

    /// <summary>A launcher usually starts a rank on every core.</summary>
    public override int DefaultThreads => 1;

    public override bool Writes => job.Rank == 0;

    private Subdomain Part => _part ?? throw new InvalidOperationException("The problem has not been divided.");

    /// <summary>Runs a command on every rank, and returns the exit status that they all agree on.</summary>
    public static int Run(Terminal terminal, Action<Terminal, Partition> command)
    {
        int status = ExitStatus.Success;
        MpiJob.WhileStarted(job =>
        {
            Terminal own = job.Rank == 0 ? terminal : terminal.Silenced();
            try
            {
                job.Do(_ => command(own, new RankPartition(job)), ExitStatus.Describe);
            }
            catch (RankFailedException failure)
            {
                // Printed before MPI ends, as a launcher may kill every rank once one has exited with a failure.
                own.Fail(failure.Message);
                status = failure.Status;
            }
        });
        return status;
    }

    public override Measurement Divide(Model model, Measurement measurement, HybridSettings settings) =>
        (_part = job.Split(model, measurement, settings)).Measurement;

    public override Model Select(Model model) => Part.Split(model);

    public override Series SelectReadings(Series readings) => Part.SelectReadings(readings);

    public override Series SelectStates(Series states) => Part.SelectStates(states);
}
