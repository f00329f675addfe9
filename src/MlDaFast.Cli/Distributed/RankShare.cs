using MlDaFast.Files;

namespace MlDaFast.Cli.Distributed;

/// <summary>One MPI rank's share of a problem. Every rank makes the same calls; all but the first's output goes nowhere.</summary>
internal sealed class RankShare(MpiJob job) : Share
{
    private Subdomain? _part;

    public bool IsFirst => job.Rank == 0;

    protected override Model? Local => _part?.Model;

    private Subdomain Part => _part ?? throw new InvalidOperationException("The problem has not been divided.");

    public override ModelFamily Divide(Problem problem, HybridSettings settings)
    {
        Subdomain part = _part = job.Split(problem.Model, problem.Measurement, settings);
        return new(problem.Family.Parameters, values => part.Split(problem.CreateModel(values)), _ => part.Measurement);
    }

    public override Model Select(Model model) => Part.Split(model);

    public override Series SelectReadings(Series readings) => Part.SelectReadings(readings);

    public override Series SelectStates(Series states) => Part.SelectStates(states);

    public override ReadOnlySpan<double> Gather(ReadOnlySpan<double> state) => Part.Gather(state);

    public override int WholeReading(int reading) => Part.Readings[reading];
}
