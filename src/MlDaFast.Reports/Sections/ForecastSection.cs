using MlDaFast.Files;

namespace MlDaFast.Reports;

/// <summary>A forecast of rows that have not come, after the last readings that the model saw.</summary>
internal sealed class ForecastSection(TrainedModel model, ForecastScheme scheme, Prediction forecast)
{
    private const int MostColumns = 6;
    private const int MostVariables = 8;
    private const int MostTiles = 4;

    private readonly Ink _ink = scheme == ForecastScheme.Hybrid ? Ink.Hybrid("forecast") : Ink.Baseline("forecast");
    private readonly int[] _columns = Statistics.EvenlySpaced(forecast.Readings.Columns, MostColumns);

    /// <summary>Which quantiles bound the interval: those of 90% if it has them, or else its outermost. Null without two.</summary>
    private readonly (int Low, int High)? _interval = IntervalOf([.. forecast.Options.Quantiles]);

    private string IntervalName => _interval is (int low, int high)
        ? $"{Rounded.Of(100 * (forecast.Options.Quantiles[high] - forecast.Options.Quantiles[low]))}% interval"
        : "";

    /// <summary>Each sensor's reading at the last lead.</summary>
    public IEnumerable<(string Label, string Value, string Beside)> Tiles() => _columns.Take(MostTiles).Select(column => (
        $"{Chart.Name(model.Problem.Columns[column])} at lead {forecast.Leads}",
        Rounded.Of(forecast.Readings[forecast.Leads - 1][column], 4),
        _interval is (int low, int high) ? $"{IntervalName}: {Last(low, column)} to {Last(high, column)}" : ""));

    public void AddTo(HtmlPage page)
    {
        double start = model.Rows - 1 == forecast.Start ? model.Time : forecast.Times[0];
        Ink[] legend = _interval is null ? [_ink] : [_ink, (_ink with { Name = IntervalName }).AsBand()];
        Track[] measured = [.. _columns.Select(Measured)];
        page.Heading("Forecast of the readings");
        page.Charts(
            [.. measured.Select(track => track.Draw(start))],
            measured.Any(track => track.HasSeen) ? [measured[0].SeenInk("measured"), .. legend] : legend,
            _interval is null ? "No interval was asked for." : "The interval includes the sensor's noise.");

        int[] hidden = ExampleSection.HiddenVariables(model[scheme], MostVariables);
        if (hidden.Length == 0)
            return;

        page.Heading("Hidden variables");
        page.Charts(
            [.. hidden.Select(variable => Of(model.Problem.Model.VariableName(variable), forecast.States, forecast.Quantiles, variable))
                .Select(track => track.Draw(forecast.Times[0], isWide: hidden.Length <= 2))],
            legend,
            "No sensor reads these directly.");
    }

    private static (int Low, int High)? IntervalOf(double[] probabilities)
    {
        double[] wanted = Report.Quantiles.All(probabilities.Contains) ? [.. Report.Quantiles] : probabilities;
        return wanted.Length < 2 ? null : (Array.IndexOf(probabilities, wanted.Min()), Array.IndexOf(probabilities, wanted.Max()));
    }

    private string Last(int quantile, int column) => Rounded.Of(forecast.ReadingQuantiles[quantile][forecast.Leads - 1][column], 4);

    private Track Measured(int column)
    {
        Track track = Of(model.Problem.Columns[column], forecast.Readings, forecast.ReadingQuantiles, column);
        if (model.Recent is { } recent && model.Rows - 1 == forecast.Start)
        {
            int first = Math.Max(recent.Rows - ExampleSection.HistoryRows(forecast.Leads), recent.RunStart(recent.Rows - 1));
            Recording rows = Screening.Of(recent.Slice(first, recent.Rows - first)).Recording;
            track.See(Enumerable.Range(0, rows.Rows).Select(row => (rows.Times[row], rows.Readings[row][column])));
        }

        return track;
    }

    private Track Of(string name, Series values, IReadOnlyList<Series> quantiles, int column)
    {
        var track = new Track(name);
        if (_interval is (int low, int high))
            track.Band(_ink, Curves.Band(forecast, quantiles[low], quantiles[high], column));
        track.Line(_ink, Curves.Line(forecast, values, column));
        return track;
    }
}
