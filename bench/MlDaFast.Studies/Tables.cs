using MlDaFast.Bench;
using MlDaFast.Tests.Tuning;

namespace MlDaFast.Studies;

/// <summary>The tables of docs/results.md.</summary>
internal sealed class Tables(Runs runs, Case laser)
{
    private const int MainRuns = 20;
    private const int SideRuns = 5;

    private readonly Case[] _wrongModels = [Case.Lorenz(0.1), Case.Kuramoto(0.1), laser, Case.TwoScale()];

    public string Skill() => Markdown.Table(
        ["case", "baseline", "paper, tuned by hand", "no settings", "its quartiles", "its worst run", "90% intervals cover",
            "runs that keep a reservoir"],
        _wrongModels.Select(study =>
        {
            Outcome[] untuned = runs.Of(study, Variant.Untuned, MainRuns);
            return new[]
            {
                study.Name, Number(untuned, run => run.Baseline), Hybrid(study, Variant.Paper, MainRuns),
                $"**{Hybrid(study, Variant.Untuned, MainRuns)}**",
                $"{Number(untuned, run => run.Hybrid, 0.25)} to {Number(untuned, run => run.Hybrid, 0.75)}",
                Number(untuned, run => run.Hybrid, 0),
                Coverage(untuned), $"{untuned.Count(run => run.HasReservoir)} of {MainRuns}",
            };
        }));

    public string GoodModels() => Markdown.Table(
        ["case", "baseline", "no settings", "median ratio", "worst ratio", "90% intervals cover", "runs with no correction"],
        new[] { Case.Lorenz(0), Case.Lorenz(0.01), Case.Kuramoto(0), Case.Kuramoto(0.01) }.Select(study =>
        {
            Outcome[] all = runs.Of(study, Variant.Untuned, MainRuns);
            return new[]
            {
                study.Name, Number(all, run => run.Baseline), Number(all, run => run.Hybrid), Number(all, run => run.Hybrid / run.Baseline),
                Number(all, run => run.Hybrid / run.Baseline, 0), Coverage(all),
                $"{all.Count(run => !run.IsCorrected)} of {MainRuns}",
            };
        }));

    public string Ingredients() => Markdown.Table(
        ["training", .. _wrongModels.Select(study => study.Name)],
        new[] { Variant.Alone, Variant.Paper, Variant.PassThrough, Variant.Iterated, Variant.Polynomial, Variant.Untuned }
            .Select(variant => _wrongModels.Select(study => Hybrid(study, variant, SideRuns)).Prepend(variant.Name)));

    public string Unlike() => Markdown.Table(
        ["case", "training rows", "baseline", "no settings", "leads forecast", "90% intervals cover"],
        new[]
        {
            Case.Unlike("Rössler, variables 10¹¹ apart in size", UnlikeSystems.MixedUnits),
            Case.Unlike("Lorenz 84, sensors good to 10⁻⁶", UnlikeSystems.PreciseSensors),
            Case.Unlike("a decaying pendulum", UnlikeSystems.DecayingPendulum),
        }.Select(study =>
        {
            Outcome[] all = runs.Of(study, Variant.Untuned, SideRuns);
            return new[] { study.Name, $"{study.TrainRows:N0}", Number(all, run => run.Baseline), Number(all, run => run.Hybrid),
                $"{study.Leads:N0}", Coverage(all) };
        }));

    public string Parameters() => Markdown.Table(
        ["case", "guess", "truth", "median estimate", "median standard error", "RMS error", "estimated model", "its hybrid"],
        _wrongModels.Where(study => study.Parameter is not null).Select(study =>
        {
            Outcome[] all = runs.Of(study, Variant.Estimated, SideRuns);
            (_, double guess, double truth) = study.Parameter!.Value;
            return new[]
            {
                study.Name, $"{guess:G4}", $"{truth:G4}", $"{Statistics.Quantile(all.Select(run => run.Estimate.Value), 0.5):F6}",
                $"{Statistics.Quantile(all.Select(run => run.Estimate.Deviation), 0.5):F6}",
                $"{Math.Sqrt(all.Average(run => Math.Pow(run.Estimate.Value - truth, 2))):F6}",
                Number(all, run => run.Baseline), Number(all, run => run.Hybrid),
            };
        }));

    private static string Coverage(Outcome[] outcomes) => $"{100 * outcomes.Average(run => run.Coverage):F0}%";

    private static string Number(Outcome[] outcomes, Func<Outcome, double> value, double quantile = 0.5) =>
        Statistics.Quantile(outcomes.Select(value), quantile) is var number && number >= 10 ? $"{number:N0}" : $"{number:F2}";

    private string Hybrid(Case study, Variant variant, int count) => Number(runs.Of(study, variant, count), run => run.Hybrid);
}
