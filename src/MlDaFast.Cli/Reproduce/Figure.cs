using MlDaFast.Reports;
using static MlDaFast.Cli.Reproduce.ClaimedRange;

namespace MlDaFast.Cli.Reproduce;

/// <summary>One of the paper's seven result figures: what to run, what to draw, and what the paper concludes from it.</summary>
internal sealed record Figure(
    int Number, string Name, string Caption, IReadOnlyList<Condition> Conditions, Func<Pictures, Picture> Draw, IReadOnlyList<Claim> Claims)
{
    private const string Gain = "gain";
    private const string EarlyError = "error over one Lyapunov time, hybrid ÷ baseline";

    public string FileName => $"{Number}-{Name}";

    public static Figure[] All(Design design) =>
    [
        Inflation(design.Lorenz), TimeSeries(design.Lorenz), LorenzModelError(design), Noise(design.LorenzByNoise),
        SpaceTime(design.Ks), KsModelError(design.KsByEpsilon), Iteration(design.KsIterated),
    ];

    public IEnumerable<Finding> Judge(Results results) =>
        Claims.Select(
            (claim, index) => new Finding($"{Number}{(char)('a' + index)}", claim, results.Bootstrap(Conditions[0], claim.Statistic)));

    public bool IsCalled(string name) => name == Name || name == FileName || name == Numbers.Text(Number);

    private static Figure Inflation(Condition lorenz) => new(
        1, "lorenz-inflation",
        "Lorenz 63: valid time against inflation, with ε = 0.1 and x measured with noise 0.1.",
        [lorenz], pictures => pictures.ByInflation(lorenz),
        [
            new("On Lorenz 63 with ε = 0.1, the hybrid outlasts the baseline", Gain, Above(1), r => r.Gain(lorenz)),
            new("It lasts about 3 times as long", Gain, Between(2.5, 3.5), r => r.Gain(lorenz)),
            new("The baseline is best at ρ = 1.05", "best ρ", Exactly(1.05), r => r.BestInflation(lorenz, Scheme.Baseline)),
            new("The hybrid is best at ρ = 1.2", "best ρ", Exactly(1.2), r => r.BestInflation(lorenz, Scheme.Hybrid)),
        ]);

    private static Figure TimeSeries(Condition lorenz) => new(
        2, "lorenz-forecast",
        "Lorenz 63: the forecasts of a trial near both medians, with ε = 0.1 and x measured. Dotted lines mark the valid times.",
        [lorenz], pictures => pictures.TimeSeries(lorenz),
        [
            new("The forecast of the measured variable improves", EarlyError, Below(1),
                r => ErrorRatio(r, lorenz, outcome => outcome.Forecast.Measured)),
            new("So do those of the unmeasured variables", EarlyError, Below(1),
                r => ErrorRatio(r, lorenz, outcome => outcome.Forecast.Unmeasured)),
        ]);

    private static Figure LorenzModelError(Design design)
    {
        IReadOnlyList<Condition> x = design.LorenzByEpsilon;
        IReadOnlyList<Condition> xz = design.LorenzByEpsilonWithZ;
        string growth = $"gain at ε = {Numbers.Text(x[^1].Epsilon)} ÷ gain at {Numbers.Text(x[1].Epsilon)}";
        return new(
            3, "lorenz-model-error",
            "Lorenz 63: valid time against model error, each scheme at its best ρ.",
            [.. x, .. xz], pictures => pictures.ByEpsilon(("(a) x measured", x), ("(b) x and z measured", xz)),
            [
                new("The gain grows with the model's error (x measured)", growth, Above(1), r => r.Gain(x[^1]) / r.Gain(x[1])),
                new("The same with x and z measured", growth, Above(1), r => r.Gain(xz[^1]) / r.Gain(xz[1])),
                new("The hybrid harms a perfect model (x measured)", "gain at ε = 0", Below(1), r => r.Gain(x[0])),
                new("The same with x and z measured", "gain at ε = 0", Below(1), r => r.Gain(xz[0])),
            ]);
    }

    private static Figure Noise(IReadOnlyList<Condition> byNoise) => new(
        4, "lorenz-noise",
        "Lorenz 63: valid time against measurement noise, with ε = 0.1 and x measured, each scheme at its best ρ.",
        byNoise, pictures => pictures.ByNoise(byNoise),
        [
            new("The gain is larger with less noise",
                $"gain at σ = {Numbers.Text(byNoise[0].Noise)} ÷ gain at {Numbers.Text(byNoise[^1].Noise)}", Above(1),
                r => r.Gain(byNoise[0]) / r.Gain(byNoise[^1])),
        ]);

    private static Figure SpaceTime(Condition ks) => new(
        5, "ks-forecast",
        "Kuramoto–Sivashinsky: the truth and the forecast errors of a trial near both medians, with ε = 0.1. "
            + "Dotted lines mark the valid times.",
        [ks], pictures => pictures.SpaceTime(ks),
        [new("On KS with ε = 0.1, the hybrid outlasts the baseline", Gain, Above(1), r => r.Gain(ks))]);

    private static Figure KsModelError(IReadOnlyList<Condition> ks) => new(
        6, "ks-model-error",
        "Kuramoto–Sivashinsky: valid time against model error, each scheme at its best ρ.",
        ks, pictures => pictures.ByEpsilon((null, ks)),
        [
            new("On KS with ε = 0.2, it does too", Gain, Above(1), r => r.Gain(ks[^1])),
            new("It does not improve on a perfect model", "gain at ε = 0", Below(1), r => r.Gain(ks[0])),
            new("Nor on one with ε = 0.01", "gain at ε = 0.01", Below(1), r => r.Gain(ks[1])),
        ]);

    private static Figure Iteration(Condition ks)
    {
        int last = ks.Passes - 1;
        return new(
            7, "ks-iteration",
            "Kuramoto–Sivashinsky, iterated, with ε = 0.2 and ρ = 2: the median analysis error, "
                + "and the valid time of the hybrid trained on those analyses.",
            [ks], pictures => pictures.ByIteration(ks),
            [
                new("Two iterations cut the analysis error of the measured variables", "error at iteration 2 ÷ error at 0", Below(1),
                    r => Cut(r, error => error.Measured)),
                new("And that of the unmeasured variables", "error at iteration 2 ÷ error at 0", Below(1),
                    r => Cut(r, error => error.Unmeasured)),
                new("Later iterations cut it less", $"fall from iteration 2 to {last} ÷ fall from 0 to 2", Below(1),
                    r => Fall(r, 2, last) / Fall(r, 0, 2)),
                new("One iteration adds about 10% to the valid time", "valid time at iteration 1 ÷ that at 0", Between(1, 1.2),
                    r => Valid(r, 1) / Valid(r, 0)),
                new("Further iterations add nothing to it", $"valid time at iteration {last} ÷ that at 1", Below(1.1),
                    r => Valid(r, last) / Valid(r, 1)),
            ]);

        double Cut(Results results, Func<SplitError, double> part) =>
            results.AnalysisError(ks, 2, part) / results.AnalysisError(ks, 0, part);
        double Total(Results results, int iteration) => results.AnalysisError(ks, iteration, error => error.Total);
        double Fall(Results results, int from, int to) => Total(results, from) - Total(results, to);
        double Valid(Results results, int iteration) => results.Median(ks, Scheme.Hybrid, ks.Inflations[0], iteration);
    }

    private static double ErrorRatio(Results results, Condition condition, Func<Outcome, double> error) =>
        results.MedianError(condition, Scheme.Hybrid, error) / results.MedianError(condition, Scheme.Baseline, error);
}
