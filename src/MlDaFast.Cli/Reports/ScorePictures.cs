using OxyPlot;

namespace MlDaFast.Cli.Reports;

/// <summary>A backtest's scores, drawn.</summary>
internal static class ScorePictures
{
    public const string LeadTitle = "Lead (rows)";

    private const int MostPoints = 800;
    private const int Height = 330;
    private const int MostStretches = 150;

    // Errors far past the threshold say nothing more, and one near a blow-up would flatten the rest.
    private const double HighestError = 2.5;

    public static Picture Skill(BacktestResult result)
    {
        var boxes = new Panel("Scheme", "Valid time (rows)", Height).WithLegend();
        var errors = new Panel(LeadTitle, "Normalised RMS error", Height).WithLegend();
        boxes.Categories([.. result.Schemes.Select(scheme => scheme.Name)]);
        double highest = 1;
        foreach ((int index, SchemeScore scheme) in result.Schemes.Index())
        {
            var ink = Ink.Nth(index, scheme.Name);
            boxes.Boxes(ink, 0.45, [(index, [.. scheme.ValidSteps])]);
            (double[] low, double[] high) = (scheme.Forecasts.ErrorQuantile(0.25), scheme.Forecasts.ErrorQuantile(0.75));
            int[] leads = Thin([.. Enumerable.Range(0, result.Leads).Where(lead => !double.IsNaN(high[lead]))]);
            errors.Band(ink, leads.Select(lead => (lead + 1.0, Math.Min(low[lead], HighestError), Math.Min(high[lead], HighestError))));
            errors.Line(ink, leads.Select(lead => (lead + 1.0, scheme.ErrorByLead[lead])));
            highest = Math.Max(highest, leads.Select(lead => high[lead]).DefaultIfEmpty().Max());
        }

        errors.MarkY(ValidTime.Threshold, Ink.Black(null));
        (errors.X.Minimum, errors.X.Maximum, errors.Y.Minimum, errors.Y.Maximum) = (0, result.Leads, 0, Math.Min(1.05 * highest, HighestError));
        return new([boxes, errors], Columns: 2);
    }

    public static Picture Innovations(BacktestResult result)
    {
        var sizes = new Panel("Row", "RMS innovation (expected sizes)", Height).WithLegend();
        var shape = new Panel("Innovation (expected sizes)", "Probability density", Height).WithLegend();
        int firstRow = result.Data.Options.TrainingRows, rows = result.Schemes[0].Innovations.Rows;
        int stretch = (rows + MostStretches - 1) / MostStretches, bins = result.Schemes[0].Innovations.Histogram.Length;
        double binWidth = 2 * InnovationTally.Reach / bins;
        double[] centers = [.. Enumerable.Range(0, bins).Select(bin => (bin + 0.5) * binWidth - InnovationTally.Reach)];
        shape.Line(
            Ink.Black("ideal") with { Style = LineStyle.Dot }, centers.Select(z => (z, Math.Exp(-0.5 * z * z) / Math.Sqrt(2 * Math.PI))));
        foreach ((int index, SchemeScore scheme) in result.Schemes.Index())
        {
            InnovationTally tally = scheme.Innovations;
            double count = tally.Histogram.Sum();
            shape.Line(Ink.Nth(index, scheme.Name), centers.Select((z, bin) => (z, tally.Histogram[bin] / (count * binWidth))));
            sizes.Line(Ink.Nth(index, scheme.Name), Enumerable.Range(0, rows).Chunk(stretch)
                .Select(part => (firstRow + part.Average(), tally.RootMeanSquare(part[0], part.Length))));
        }

        sizes.MarkY(1, Ink.Black(null));
        (sizes.X.Minimum, sizes.X.Maximum, sizes.X.IntervalLength) = (firstRow - 1, firstRow + rows, 80);
        (sizes.Y.Minimum, sizes.Y.MinimumRange, sizes.Y.AbsoluteMinimum, shape.Y.Minimum) = (0, 1.2, 0, 0);
        return new([sizes, shape], Columns: 2);
    }

    public static Picture Uncertainty(BacktestResult result)
    {
        var sizes = new Panel(LeadTitle, "RMS (standard deviations)", Height).WithLegend();
        var coverage = new Panel(LeadTitle, "Inside the 90% interval (%)", Height).WithLegend();
        sizes.Line(Ink.Black("error"), []);
        sizes.Line(Ink.Black("spread") with { Style = LineStyle.Dot }, []);
        foreach ((int index, SchemeScore scheme) in result.Schemes.Index())
        {
            if (scheme.Ensemble?.ByLead is not { } byLead)
                continue;
            var ink = Ink.Nth(index, scheme.Name);
            int[] leads = Thin([.. Enumerable.Range(0, byLead.Count).Where(lead => !double.IsNaN(byLead[lead].Coverage))]);
            sizes.Line(ink with { Name = null, Style = LineStyle.Solid }, leads.Select(lead => (lead + 1.0, byLead[lead].Error)));
            sizes.Line(ink with { Name = null, Style = LineStyle.Dot }, leads.Select(lead => (lead + 1.0, byLead[lead].Spread)));
            coverage.Line(ink, leads.Select(lead => (lead + 1.0, 100 * byLead[lead].Coverage)));
        }

        coverage.MarkY(90, Ink.Black(null));
        (sizes.X.Minimum, sizes.Y.Minimum, coverage.X.Minimum, coverage.Y.Minimum, coverage.Y.Maximum) = (0, 0, 0, 0, 101);
        return new([sizes, coverage], Columns: 2);
    }

    /// <summary>No more points than a picture can show.</summary>
    public static int[] Thin(int[] indices) => [.. Statistics.EvenlySpaced(indices.Length, MostPoints).Select(index => indices[index])];
}
