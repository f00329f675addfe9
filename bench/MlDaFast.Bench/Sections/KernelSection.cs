namespace MlDaFast.Bench;

/// <summary>Each kernel on each backend and beside its peers, led by a summary.</summary>
internal static class KernelSection
{
    public static string Measure()
    {
        List<string[]> summary = [];
        List<string> tables = [];
        foreach (PaperSystem system in PaperSystem.Both)
        {
            List<string[]> rows = [];
            foreach (Comparison comparison in Comparisons(system))
            {
                Outcome[] outcomes = comparison.Measure();
                rows.AddRange(outcomes.Select(string[] (outcome, index) =>
                    [index == 0 ? comparison.Work : "", outcome.Name, .. outcome.Cells(outcomes[0]), ShareOfPeak(comparison, outcome)]));
                if (outcomes.Any(outcome => outcome.IsPeer))
                    summary.Add([comparison.Work, system.Title, .. AgainstPeer(outcomes)]);
            }

            tables.Add($"### {system.Title}\n\n{Markdown.Table(["kernel", "on", .. Outcome.Header, "share of FMA peak"], rows)}");
        }

        return string.Join('\n', tables.Prepend(Markdown.Table(["kernel", "system", "fastest peer", "its time over ours"], summary)));
    }

    private static IEnumerable<Comparison> Comparisons(PaperSystem system)
    {
        bool isLorenz = system == PaperSystem.Lorenz;
        yield return ReservoirKernels.Tanh(system);
        yield return ReservoirKernels.SparseProduct(system);
        yield return ReservoirKernels.Step(system);
        yield return ReservoirKernels.EnsembleStep(system);
        yield return DenseKernels.ReadoutProduct(system);
        yield return FilterKernels.Analysis(system);
        yield return isLorenz ? FilterKernels.RungeKutta() : FilterKernels.Etd();
        yield return DenseKernels.GramUpdate(system);
        yield return DenseKernels.CholeskySolve(system);
    }

    private static string ShareOfPeak(Comparison comparison, Outcome outcome) =>
        comparison.Operations is { } operations ? $"{100 * operations / outcome.Timing.Seconds / FmaPeak.Value:F0}%" : "";

    private static string[] AgainstPeer(Outcome[] outcomes)
    {
        Outcome peer = outcomes.Where(outcome => outcome.IsPeer).MinBy(outcome => outcome.Timing.Seconds)!;
        return [peer.Name, Markdown.Times(peer.Timing.Seconds / outcomes[0].Timing.Seconds)];
    }
}
