using MlDaFast.Reports;

namespace MlDaFast.Cli.Reproduce;

/// <summary>
/// Asks whether something that the paper leaves unstated explains its gain of about 3 on Lorenz 63:
/// it varies the training length T, the ridge β and the values of ρ on offer, one at a time.
/// </summary>
internal static class FactorStudy
{
    public const string Name = "factor";

    private const double PaperBaselineInflation = 1.05;

    private static readonly Condition s_usual = Design.Full.Lorenz with
    {
        System = TestSystem.Lorenz with { Trials = 12, Forecasts = 25 },
        Inflations = [1.02, PaperBaselineInflation, 1.1, 1.2, 1.4],
    };

    private static readonly (string Label, Condition Condition)[] s_variations =
    [
        ("T = 20,000, β = 0.01, ρ from 1.02 to 1.4", s_usual),
        .. from rows in (int[])[2000, 5000, 80_000]
           select ($"T = {Numbers.Text(rows, "N0")}", s_usual with { System = s_usual.System with { TrainingRows = rows } }),
        .. from ridge in (double[])[1e-6, 1e-4, 1e-3, 0.1, 1]
           select ($"β = {Numbers.Text(ridge, "0.######")}", s_usual with { System = s_usual.System with { Ridge = ridge } }),
        ("12 values of ρ from 1 to 2.5",
            s_usual with { Inflations = [1, 1.01, 1.02, PaperBaselineInflation, 1.1, 1.15, 1.2, 1.3, 1.4, 1.6, 2, 2.5] }),
    ];

    public static IEnumerable<Condition> Conditions => s_variations.Select(variation => variation.Condition);

    public static TextTable Table(Results results) => new(
        ["Setting", "Baseline (best ρ)", "Hybrid (best ρ)", "Gain (95% interval)", "Gain over the baseline at ρ = 1.05"],
        [.. s_variations.Select(variation => Row(variation.Label, variation.Condition, results))]);

    public static string Scope(Results results) => $"{Numbers.Count(results.Trials(s_usual), "trial")} of {s_usual.System.Forecasts} "
        + "forecasts each; median valid times in Lyapunov times.";

    private static string[] Row(string label, Condition condition, Results results) =>
    [
        label,
        results.DescribeBest(condition, Scheme.Baseline),
        results.DescribeBest(condition, Scheme.Hybrid),
        results.Bootstrap(condition, r => r.Gain(condition)).Format("0.00"),
        results.Bootstrap(
            condition, r => r.Best(condition, Scheme.Hybrid) / r.Median(condition, Scheme.Baseline, PaperBaselineInflation)).Format("0.00"),
    ];
}
