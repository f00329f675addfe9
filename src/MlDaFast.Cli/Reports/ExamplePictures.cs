namespace MlDaFast.Cli.Reports;

/// <summary>A few of a backtest's forecasts beside the readings. They are evenly spaced, not chosen for how they look.</summary>
internal sealed class ExamplePictures(BacktestResult result, IReadOnlyList<string> columnNames)
{
    private const int MostSeriesColumns = 4;
    private const int FewestMapColumns = 12;
    private const int MostMapLeads = 200;
    private const int LongestName = 60;
    private const int LongestAxisTitle = 18;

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
        {
            yield return (Maps(examples[0]), $"The same forecasts across {_first.ExampleColumns.Length} columns, "
                + "in units of each column's standard deviation. Grey is a gap or a blow-up.");
        }
    }

    /// <summary>The range to show. A forecast that runs away leaves it, instead of flattening the readings.</summary>
    private static (double Low, double High) Frame(double[] readings, double[] forecasts, double scale)
    {
        double[] anchor = readings.Length > 0 ? readings : [forecasts.Length > 0 ? Statistics.Median(forecasts) : 0];
        (double low, double high) = (anchor.Min(), anchor.Max());
        double room = high - low + 3 * scale;
        (low, high) = (Math.Max(forecasts.Append(low).Min(), low - room), Math.Min(forecasts.Append(high).Max(), high + room));
        double padding = 0.04 * Math.Max(high - low, Math.Max(0.1 * scale, 1e-9 * Math.Abs(low)));
        return (low - padding, high + padding);
    }

    private double Reading(int example, int lead, int keptColumn) =>
        _readings[_first.Examples[example].Start + 1 + lead][_first.ExampleColumns[keptColumn]];

    private Panel TimeSeries(int example, int column, bool isLast)
    {
        int[] all = [.. Enumerable.Range(0, result.Leads)], leads = ScorePictures.Thin(all);
        int[] present = ScorePictures.Thin([.. all.Where(lead => double.IsFinite(Reading(example, lead, column)))]);
        Series[] forecasts = [.. result.Schemes.Select(scheme => scheme.Forecasts.Examples[example].Predicted)];
        (double low, double high) = Frame(
            [.. present.Select(lead => Reading(example, lead, column))],
            [.. from forecast in forecasts from lead in leads where double.IsFinite(forecast[lead][column]) select forecast[lead][column]],
            result.Data.Scales[_first.ExampleColumns[column]]);
        var axis = ReadingAxis.For(low, high);

        // A name that is too long to stand beside the axis goes above it.
        string name = axis.Describe(Panel.Shorten(columnNames[_first.ExampleColumns[column]], LongestName));
        bool isShort = name.Length <= LongestAxisTitle;
        var panel = new Panel(isLast ? ScorePictures.LeadTitle : null, isShort ? name : "Reading", isLast ? 230 : 200, isShort ? null : name);
        panel.Line(Ink.Dots("measured"), present.Select(lead => (lead + 1.0, axis.Place(Reading(example, lead, column)))));
        int position = result.Starts.Index().First(start => start.Item == _first.Examples[example].Start).Index;
        foreach ((int index, SchemeScore scheme) in result.Schemes.Index())
        {
            panel.Line(Ink.Nth(index, scheme.Name), leads.Select(lead => (lead + 1.0, axis.Place(forecasts[index][lead][column]))));
            panel.MarkX(scheme.ValidSteps[position], Ink.Nth(index, null));
        }

        (panel.X.Minimum, panel.X.Maximum, panel.Y.Minimum, panel.Y.Maximum) = (0, result.Leads + 0.5, axis.Place(low), axis.Place(high));
        return panel;
    }

    private Picture Maps(int example)
    {
        int[] leads = Statistics.EvenlySpaced(result.Leads, MostMapLeads), columns = _first.ExampleColumns;
        double[] means = [.. Enumerable.Range(0, columns.Length).Select(Mean)];
        List<Panel> panels = [Map("Measured", "from its mean", isLast: false, (lead, column) => Reading(example, lead, column) - means[column])];
        foreach (SchemeScore scheme in result.Schemes)
        {
            Series predicted = scheme.Forecasts.Examples[example].Predicted;
            panels.Add(Map($"Error of the {scheme.Name}", "forecast − reading", isLast: scheme == result.Schemes[^1],
                (lead, column) => predicted[lead][column] - Reading(example, lead, column)));
        }

        return new(panels);

        double Mean(int column) => leads.Select(lead => Reading(example, lead, column)).Where(double.IsFinite).DefaultIfEmpty().Average();

        Panel Map(string title, string colorTitle, bool isLast, Func<int, int, double> value)
        {
            var panel = new Panel(isLast ? ScorePictures.LeadTitle : null, "Measured column", isLast ? 210 : 190, title);
            panel.Map([.. leads.Select(lead => lead + 1.0)], [.. columns], (x, y) => value(leads[x], y) / result.Data.Scales[columns[y]],
                reach: 3, colorTitle);
            return panel;
        }
    }
}
