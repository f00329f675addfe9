using System.CommandLine;

namespace MlDaFast.Cli.Distributed;

/// <summary>Runs a command in one process, or with <c>--mpi</c> on every rank. Only rank 0 prints and writes.</summary>
internal static class Ranks
{
    private const string MpiFlag = "--mpi";

    /// <summary>Lets one rank on each node speak, so that a mistake found before MPI starts is not printed by them all.</summary>
    public static Terminal ChooseTerminal(string[] arguments, Terminal terminal) =>
        arguments.Contains(MpiFlag) && !MpiSearch.IsFirstOnNode ? terminal.Silenced() : terminal;

    /// <summary>Makes <paramref name="run"/> the action of a command that can be split. In one process it is given no share.</summary>
    public static void SetAction(Command command, Terminal terminal, Action<ParseResult, Terminal, RankShare?> run)
    {
        var mpi =
            new Option<bool>(MpiFlag) { Description = "Splits a field over the ranks of mpirun or srun, one thread each by default." };
        command.Add(mpi);
        command.SetAction(parsed =>
        {
            if (parsed.GetValue(mpi))
                return RunOnEach(terminal, (own, share) => run(parsed, own, share));

            run(parsed, terminal, null);
            return ExitStatus.Success;
        });
    }

    /// <summary>Runs a command on every rank, and returns the exit status that they all agree on.</summary>
    private static int RunOnEach(Terminal terminal, Action<Terminal, RankShare> command)
    {
        int status = ExitStatus.Success;
        MpiJob.WhileStarted(job =>
        {
            Terminal own = job.Rank == 0 ? terminal : terminal.Silenced();
            try
            {
                job.Do(_ => command(own, new RankShare(job)), ExitStatus.Describe);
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
}
