namespace MlDaFast.Bench;

/// <summary>Each kernel on each backend and beside its peers, led by the targets.</summary>
internal static class KernelSection
{
    public static string Measure()
    {
        List<string[]> targets = [];
        List<string> tables = [];
        foreach (PaperSystem system in PaperSystem.Both)
        {
            List<string[]> rows = [];
            foreach (Comparison comparison in Comparisons(system))
            {
                Outcome[] outcomes = comparison.Measure();
                rows.AddRange(outcomes.Select((outcome, index) =>
                    (string[])[index == 0 ? comparison.Work : "", outcome.Name, .. outcome.Cells(outcomes[0]), ShareOfPeak(comparison, outcome)]));
                if (comparison.Target is { } target)
                    targets.Add([comparison.Work, system.Title, .. AgainstTarget(outcomes, target, comparison.TargetIsCeiling)]);
            }

            tables.Add($"### {system.Title}\n\n{Markdown.Table(["kernel", "on", .. Outcome.Header, "share of FMA peak"], rows)}");
        }

        return string.Join('\n', tables.Prepend(Markdown.Table(["kernel", "system", "fastest peer", "its time over ours", "target", ""], targets)));
    }

    private static IEnumerable<Comparison> Comparisons(PaperSystem system)
    {
        bool isLorenz = system == PaperSystem.Lorenz;
        yield return ReservoirKernels.Tanh(system);
        yield return ReservoirKernels.SparseProduct(system);
        yield return ReservoirKernels.Step(system);
        yield return ReservoirKernels.EnsembleStep(system);
        yield return DenseKernels.ReadoutProduct(system);
        yield return FilterKernels.Analysis(system, target: isLorenz ? 10 : 3);
        yield return isLorenz ? FilterKernels.RungeKutta() : FilterKernels.Etd();
        yield return DenseKernels.GramUpdate(system);
        yield return DenseKernels.CholeskySolve(system);
    }

    private static string ShareOfPeak(Comparison comparison, Outcome outcome) =>
        comparison.Operations is { } operations ? $"{100 * operations / outcome.Timing.Seconds / FmaPeak.Value:F0}%" : "";

    private static string[] AgainstTarget(Outcome[] outcomes, double target, bool isCeiling)
    {
        Outcome peer = outcomes.Where(outcome => outcome.IsTargetPeer).MinBy(outcome => outcome.Timing.Seconds)!;
        double ratio = peer.Timing.Seconds / outcomes[0].Timing.Seconds;
        return [peer.Name, Markdown.Times(ratio), $"{(isCeiling ? "at most " : "")}{target}×", Markdown.Verdict(isCeiling ? ratio <= target : ratio >= target)];
    }
}
