using System.CommandLine;

namespace MlDaFast.Cli.Distributed;

/// <summary>This process's share of a problem. This base class is all of it.</summary>
internal class Partition
{
    private const string MpiFlag = "--mpi";

    /// <summary>The threads to use where the user gives no number.</summary>
    public virtual int DefaultThreads => Environment.ProcessorCount;

    /// <summary>Whether this process writes the files. Every process makes the same calls; the others' bytes go nowhere.</summary>
    public virtual bool Writes => true;

    /// <summary>Open MPI gives each rank a pseudo-terminal, which the runtime would greet with escape codes that end up in the job's output.</summary>
    public static void KeepOutputPlain(string[] arguments)
    {
        if (arguments.Contains(MpiFlag))
            Environment.SetEnvironmentVariable("TERM", "dumb");
    }

    /// <summary>Lets one rank on each node speak, so that a mistake found before MPI starts is not printed by them all.</summary>
    public static Terminal ChooseTerminal(string[] arguments, Terminal terminal) =>
        arguments.Contains(MpiFlag) && !MpiSearch.IsFirstOnNode ? terminal.Silenced() : terminal;

    /// <summary>Makes <paramref name="run"/> the action of a command that can be split over processes.</summary>
    public static void SetAction(Command command, Terminal terminal, Action<ParseResult, Terminal, Partition> run)
    {
        var mpi = new Option<bool>(MpiFlag) { Description = "Splits a field over the ranks of mpirun or srun, one thread each by default." };
        command.Add(mpi);
        command.SetAction(parsed =>
        {
            if (parsed.GetValue(mpi))
                return RankPartition.Run(terminal, (own, partition) => run(parsed, own, partition));
            run(parsed, terminal, new Partition());
            return ExitStatus.Success;
        });
    }

    /// <summary>Divides the problem, and gives the share of its measurement. It is called once, before the others.</summary>
    public virtual Measurement Divide(Model model, Measurement measurement, HybridSettings settings) => measurement;

    /// <summary>The share of the problem's model, or of another on the same grid.</summary>
    public virtual Model Select(Model model) => model;

    public virtual Series SelectReadings(Series readings) => readings;

    public virtual Series SelectStates(Series states) => states;
}
