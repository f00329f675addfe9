using OxyPlot;

namespace MlDaFast.Cli.Reports;

/// <summary>A few of a backtest's forecasts beside the readings. They are evenly spaced, not chosen for how they look.</summary>
internal sealed class ExamplePictures(BacktestResult result, IReadOnlyList<string> columnNames)
{
    private const int MostSeriesColumns = 4;
    private const int FewestMapColumns = 12;
    private const int MostMapLeads = 200;

    private readonly ForecastTally _first = result.Schemes[0].Forecasts;
    private readonly Series _readings = result.Data.Readings;

    public IEnumerable<(Picture Picture, string Caption)> All()
    {
        int[] kept = Statistics.EvenlySpaced(_first.ExampleColumns.Length, MostSeriesColumns);
        string which = kept.Length < _readings.Columns ? $", in {kept.Length} of the {_readings.Columns} measured columns" : "";

        // With several columns, one start already fills a screen.
        int[] examples = kept.Length > 2 ? [_first.Examples.Count / 2] : [.. Enumerable.Range(0, _first.Examples.Count)];
        foreach (int example in examples)
        {
            Panel[] panels = [.. kept.Select(column => TimeSeries(example, column, isLast: column == kept[^1]))];
            panels[0].WithLegend();
            yield return (new(panels), $"The forecasts from row {_first.Examples[example].Start}{which}. Dotted lines mark their valid times.");
        }

        if (_readings.Columns >= FewestMapColumns && result.Leads > 1)
            yield return (Maps(examples[0]), $"The same forecasts across {_first.ExampleColumns.Length} columns, in units of each column's standard deviation. Grey is a gap or a blow-up.");
    }

    private double Reading(int example, int lead, int keptColumn) => _readings[_first.Examples[example].Start + 1 + lead][_first.ExampleColumns[keptColumn]];

    private Panel TimeSeries(int example, int column, bool isLast)
    {
        var panel = new Panel(isLast ? ScorePictures.LeadTitle : null, Panel.Shorten(columnNames[_first.ExampleColumns[column]], 20), isLast ? 220 : 190);
        int[] all = [.. Enumerable.Range(0, result.Leads)], present = ScorePictures.Thin([.. all.Where(lead => double.IsFinite(Reading(example, lead, column)))]);
        panel.Line(new("measured", OxyColors.Black, LineStyle.None, MarkerType.Circle), present.Select(lead => (lead + 1.0, Reading(example, lead, column))));

        int position = result.Starts.Index().First(start => start.Item == _first.Examples[example].Start).Index;
        List<double> drawn = [];
        foreach ((int index, SchemeScore scheme) in result.Schemes.Index())
        {
            Series predicted = scheme.Forecasts.Examples[example].Predicted;
            (double, double Value)[] points = [.. ScorePictures.Thin(all).Select(lead => (lead + 1.0, predicted[lead][column]))];
            panel.Line(Ink.Nth(index, scheme.Name), points);
            panel.MarkX(scheme.ValidSteps[position], Ink.Nth(index, null));
            drawn.AddRange(points.Select(point => point.Value).Where(double.IsFinite));
        }

        // A forecast that runs away leaves the frame, instead of flattening the readings.
        if (present.Length > 0)
        {
            double[] readings = [.. present.Select(lead => Reading(example, lead, column))];
            (double low, double high, double scale) = (readings.Min(), readings.Max(), result.Data.Scales[_first.ExampleColumns[column]]);
            double room = high - low + 2 * scale;
            (low, high) = (Math.Max(drawn.Append(low).Min(), low - room), Math.Min(drawn.Append(high).Max(), high + room));
            double padding = 0.04 * Math.Max(high - low, 0.1 * scale);
            (panel.Y.Minimum, panel.Y.Maximum) = (low - padding, high + padding);
        }

        (panel.X.Minimum, panel.X.Maximum) = (0, result.Leads + 0.5);
        return panel;
    }

    private Picture Maps(int example)
    {
        int[] leads = Statistics.EvenlySpaced(result.Leads, MostMapLeads), columns = _first.ExampleColumns;
        double[] means = [.. columns.Select((_, column) => leads.Select(lead => Reading(example, lead, column)).Where(double.IsFinite).DefaultIfEmpty().Average())];
        return new(
        [
            Map("Measured", "from its mean", isLast: false, (lead, column) => Reading(example, lead, column) - means[column]),
            .. result.Schemes.Select(scheme => Map($"Error of the {scheme.Name}", "forecast − reading", scheme == result.Schemes[^1], (lead, column) =>
                scheme.Forecasts.Examples[example].Predicted[lead][column] - Reading(example, lead, column))),
        ]);

        Panel Map(string title, string colorTitle, bool isLast, Func<int, int, double> value)
        {
            var panel = new Panel(isLast ? ScorePictures.LeadTitle : null, "Measured column", isLast ? 210 : 190, title);
            panel.Map([.. leads.Select(lead => lead + 1.0)], [.. columns], (x, y) => value(leads[x], y) / result.Data.Scales[columns[y]], reach: 3, colorTitle);
            return panel;
        }
    }
}
