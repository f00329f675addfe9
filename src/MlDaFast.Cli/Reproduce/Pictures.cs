using MlDaFast.Reports;
using OxyPlot;

namespace MlDaFast.Cli.Reproduce;

/// <summary>Draws the figures. Those that show one forecast run its trial again, since only scores are kept.</summary>
internal sealed class Pictures(Results results, long seed, Backend backend, CancellationToken cancellation)
{
    private const string ValidTimeTitle = "Valid time (Lyapunov times)";
    private const string LeadTitle = "Lead (Lyapunov times)";
    private const int NarrowWidth = 620;
    private const int MostReruns = 10;
    private static readonly Scheme[] s_schemes = [Scheme.Baseline, Scheme.Hybrid];

    public Picture ByInflation(Condition condition) => new(
        [Boxes("Covariance inflation ρ", null, condition.Inflations, inflation => inflation,
            (inflation, scheme) => results.ValidTimes(condition, scheme, inflation))], NarrowWidth);

    public Picture ByNoise(IReadOnlyList<Condition> conditions) =>
        new([Boxes("Measurement noise σ (units of x)", null, conditions, condition => condition.Noise, AtBest)], NarrowWidth);

    public Picture ByEpsilon(params (string? Title, IReadOnlyList<Condition> Conditions)[] sweeps)
    {
        Panel[] panels =
            [.. sweeps.Select(sweep => Boxes("Model error ε", sweep.Title, sweep.Conditions, condition => condition.Epsilon, AtBest))];
        double highest = sweeps.SelectMany(sweep => sweep.Conditions)
            .Max(condition => s_schemes.Max(scheme => Numbers.Quantile(AtBest(condition, scheme), 0.95)));
        foreach (Panel panel in panels)
            panel.Y.Maximum = 1.05 * highest;
        return panels.Length == 1 ? new(panels, NarrowWidth) : new(panels, Columns: panels.Length);
    }

    public Picture ByIteration(Condition condition)
    {
        int[] iterations = [.. Enumerable.Range(0, condition.Passes)];
        var errors = new Panel("Iteration", "Normalised RMS analysis error", 360).WithLegend();
        (Ink Ink, Func<SplitError, double> Part)[] curves =
        [
            (Ink.Black("total") with { Marker = MarkerType.Circle }, error => error.Total),
            (Ink.Nth(2, "measured") with { Marker = MarkerType.Square }, error => error.Measured),
            (Ink.Nth(3, "unmeasured") with { Marker = MarkerType.Triangle }, error => error.Unmeasured),
        ];
        foreach ((Ink ink, Func<SplitError, double> part) in curves)
            errors.Line(ink, iterations.Select(i => ((double)i, results.AnalysisError(condition, i, part))));

        var valid = new Panel("Iteration", ValidTimeTitle, 360).WithLegend();
        valid.Boxes(InkOf(Scheme.Hybrid), 0.45,
            iterations.Select(i => ((double)i, results.ValidTimes(condition, Scheme.Hybrid, condition.Inflations[0], i))));
        foreach (Panel panel in (Panel[])[errors, valid])
            panel.Categories([.. iterations.Select(i => Numbers.Text(i))]);
        errors.Y.Minimum = 0;
        errors.Y.MaximumPadding = 0.2;
        return new([errors, valid], Columns: 2);
    }

    public Picture TimeSeries(Condition condition)
    {
        Example example = Typical(condition);
        Model model = condition.System.Create(0);
        var panels = new List<Panel>();
        for (int variable = 0; variable < model.Dimension; variable++)
        {
            string role = condition.Measured.Contains(variable) ? "measured" : "unmeasured";
            var panel = new Panel(
                variable == model.Dimension - 1 ? LeadTitle : null, $"{model.VariableName(variable)} ({role})", variable == 1 ? 170 : 194);
            panel.Line(Ink.Black("truth"), example.Curve(lead => example.Truth[lead][variable]));
            foreach (Scheme scheme in s_schemes)
                panel.Line(InkOf(scheme), example.Curve(lead => example[scheme][lead][variable]));
            panels.Add(MarkValidTimes(variable == 0 ? panel.WithLegend() : panel, example));
        }

        return new(panels);
    }

    public Picture SpaceTime(Condition condition)
    {
        Example example = Typical(condition);
        double reach = Math.Ceiling(example.Truth.Values.ToArray().Max(Math.Abs));
        List<Panel> panels = [Map("Truth", "u", (lead, point) => example.Truth[lead][point])];
        var curves = new Panel(LeadTitle, "Normalised RMS error", 230).WithLegend().WithRoomForColorBar();
        foreach (Scheme scheme in s_schemes)
        {
            panels.Add(Map($"Error of the {InkOf(scheme).Name}", "forecast − truth",
                (lead, point) => example[scheme][lead][point] - example.Truth[lead][point]));
            double[] errors = ValidTime.Errors(example[scheme], example.Truth);
            curves.Line(InkOf(scheme), example.Curve(lead => errors[lead]));
        }

        curves.MarkY(ValidTime.Threshold, Ink.Black(null));
        curves.Y.Minimum = 0;
        return new([.. panels, MarkValidTimes(curves, example)]);

        Panel Map(string title, string colorTitle, Func<int, int, double> value)
        {
            var panel = new Panel(null, "Grid point", 190, title);
            panel.Map([.. Enumerable.Range(1, example.Shown).Select(example.Time)], [.. Enumerable.Range(0, example.Truth.Columns)], value,
                reach, colorTitle);
            panel.X.Minimum = 0;
            panel.X.Maximum = example.Time(example.Shown);
            return panel;
        }
    }

    private static Ink InkOf(Scheme scheme) => Ink.Nth((int)scheme, scheme.ToString().ToLowerInvariant());

    private static Panel MarkValidTimes(Panel panel, Example example)
    {
        foreach (Scheme scheme in s_schemes)
            panel.MarkX(example.ValidFor(scheme), InkOf(scheme));
        panel.X.Minimum = 0;
        panel.X.Maximum = example.Time(example.Shown);
        return panel;
    }

    private static Panel Boxes<T>(
        string xTitle, string? title, IReadOnlyList<T> groups, Func<T, double> label, Func<T, Scheme, double[]> validTimes)
    {
        var panel = new Panel(xTitle, ValidTimeTitle, 380, title).WithLegend();
        panel.Categories([.. groups.Select(group => Numbers.Text(label(group)))]);
        foreach (Scheme scheme in s_schemes)
        {
            panel.Boxes(InkOf(scheme), 0.3,
                groups.Select((group, index) => (index + (scheme == Scheme.Baseline ? -0.18 : 0.18), validTimes(group, scheme))));
        }

        return panel;
    }

    private double[] AtBest(Condition condition, Scheme scheme) =>
        results.ValidTimes(condition, scheme, results.BestInflation(condition, scheme));

    /// <summary>The trial whose two valid times are nearest to their medians, so that nobody picks a flattering one.</summary>
    private Example Typical(Condition condition)
    {
        var reruns = new List<Example>();
        foreach (int number in Enumerable.Range(0, results.Trials(condition))
            .OrderBy(number => Distance(scheme => Recorded(number, scheme))).Take(MostReruns))
        {
            var trial = new Trial(condition, number, seed, backend, cancellation);
            var rerun = new Example(condition.System, trial.Future,
                [.. s_schemes.Select(scheme => trial.Forecast(scheme, results.BestInflation(condition, scheme)))]);

            // A trial from a processor that rounds differently reruns as another truth, and then the nearest of a few must do.
            if (s_schemes.All(scheme => rerun.ValidFor(scheme) == Recorded(number, scheme)))
                return rerun;
            reruns.Add(rerun);
        }

        return reruns.MinBy(rerun => Distance(rerun.ValidFor))!;

        double Recorded(int number, Scheme scheme) => AtBest(condition, scheme)[number * condition.System.Forecasts];
        double Distance(Func<Scheme, double> validTime) =>
            s_schemes.Sum(scheme => Math.Abs(Math.Log(validTime(scheme) / results.Best(condition, scheme))));
    }

    private sealed record Example(TestSystem System, Series Truth, Series[] Forecasts)
    {
        /// <summary>The leads that are drawn: somewhat beyond the longer valid time.</summary>
        public int Shown { get; } = Math.Min(Truth.Rows, 10 + Forecasts.Max(forecast => ValidTime.Steps(forecast, Truth)) * 8 / 5);

        public Series this[Scheme scheme] => Forecasts[(int)scheme];

        public double Time(int rows) => System.LyapunovTimes(rows);

        public double ValidFor(Scheme scheme) => Time(ValidTime.Steps(this[scheme], Truth));

        public IEnumerable<(double, double)> Curve(Func<int, double> atLead) =>
            Enumerable.Range(0, Shown).Select(lead => (Time(lead + 1), atLead(lead)));
    }
}
