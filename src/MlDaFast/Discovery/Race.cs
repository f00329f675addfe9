using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>
/// Fits rival hypotheses side by side, and drops the laggards as it goes. Under the wrong model's large noise, wrong terms promise
/// as much as the right one. Only the right one lets that noise fall, which takes a few real steps to show.
/// </summary>
internal sealed class Race(FitProblem problem, HorizonCost? horizon)
{
    /// <summary>The passes of each heat, and the most hypotheses that run in it.</summary>
    private static readonly (int Passes, int Field)[] s_heats = [(3, int.MaxValue), (3, 6), (6, 4), (14, 3)];

    private readonly Likelihood?[] _workspaces = new Likelihood[problem.Backend.Threads];

    /// <summary>What the terms were chosen from.</summary>
    public required TermCatalogue Catalogue { get; set; }

    /// <summary>A workspace for the calling thread, between races.</summary>
    public Likelihood Likelihood => Workspace(0);

    /// <summary>Minus the logarithm of a hypothesis's probability, its choice of terms included. Lower is better.</summary>
    public double Merit(Fit fit) => fit.Score + Catalogue.Penalty(fit.Hypothesis.Terms);

    /// <summary>Lets the readings count for as much as they would if a hypothesis were right, and fits it under that.</summary>
    public Fit Rebase(Hypothesis hypothesis)
    {
        Likelihood.Evaluate(hypothesis);
        double redundancy = Likelihood.MeasureRedundancy();
        for (int worker = 0; worker < _workspaces.Length; worker++)
            Workspace(worker).Redundancy = redundancy;

        return new Fit(Likelihood, hypothesis).Improve(Likelihood, passes: 10, tolerance: 0.2);
    }

    /// <summary>Those that lasted, the best first. The result does not depend on the number of threads.</summary>
    /// <param name="entrants">The hypotheses.</param>
    /// <param name="toBeat">A merit that is already had. One that is not closing on it is dropped.</param>
    public Fit[] Run(IReadOnlyList<Hypothesis> entrants, double toBeat = double.PositiveInfinity)
    {
        var field = new Fit[entrants.Count];
        Workers.Run(field.Length, _workspaces.Length, (index, worker) => field[index] = new Fit(Workspace(worker), entrants[index]));
        foreach ((int passes, int size) in s_heats)
        {
            Fit[] runners = [.. field.Take(size)];
            double[] before = Array.ConvertAll(runners, Merit);
            Workers.Run(
                runners.Length, _workspaces.Length, (index, worker) => runners[index].Improve(Workspace(worker), passes, tolerance: 0.2));
            double[] after = Array.ConvertAll(runners, Merit);

            // One that could not catch the leader even by gaining as much again in each of two more heats has lost.
            double lead = after.Append(toBeat).Min();
            field =
            [
                .. Enumerable.Range(0, runners.Length)
                    .Where(index => double.IsFinite(after[index])
                        && after[index] - 2 * Math.Max(before[index] - after[index], 0) < lead + Findings.AsGood)
                    .OrderBy(index => after[index])
                    .Select(index => runners[index]),
            ];
        }

        return field;
    }

    private Likelihood Workspace(int worker) => _workspaces[worker] ??= new Likelihood(problem) { Horizon = horizon?.Copy() };
}
