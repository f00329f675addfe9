namespace MlDaFast;

internal static class Debugging
{
    public static readonly int Level = int.Parse(Environment.GetEnvironmentVariable("MLDA_TRACE") ?? "0", null);
    private static readonly System.Diagnostics.Stopwatch s_clock = System.Diagnostics.Stopwatch.StartNew();

    public static void Write(string text, int level = 1)
    {
        if (Level >= level)
            Console.Error.WriteLine($"[{Environment.CpuUsage.TotalTime.TotalSeconds:F3} {s_clock.IsRunning.ToString()[0]}] {text}");
    }

    public static string Of(FitProblem problem, Hypothesis h) => Level == 0 ? "" :
        $"p[{string.Join(" ", h.Parameters.Select(v => v.ToString("G5", null)))}] q[{string.Join(" ", h.ModelVariances.Select((v, i) => (Math.Sqrt(v) / problem.Scales[i]).ToString("G2", null)))}] r[{string.Join(" ", h.SensorVariances.Select(v => Math.Sqrt(v).ToString("G3", null)))}] x0[{string.Join(" ", h.Starts[0].Take(5).Select(v => v.ToString("G4", null)))}] "
        + string.Join("; ", h.Terms.Select(t => $"{t.Equation}:" + (t.IsFlexible ? $"{t.Kind}{t.Form[0]}({string.Join(",", t.Axes.Select(a => a.Source))}) size {t.Size:G2}" : t.Text(new(problem.Model, false)))));
}
