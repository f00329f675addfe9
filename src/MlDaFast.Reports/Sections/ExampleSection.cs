using MlDaFast.Files;

namespace MlDaFast.Reports;

/// <summary>
/// A few of a backtest's forecasts, made again with their intervals. They are evenly spaced, not chosen for how they look.
/// </summary>
internal sealed class ExampleSection
{
    private const int MostStarts = 3;
    private const int MostColumns = 4;
    private const int MostVariables = 6;
    private const int FewestMapColumns = 12;
    private const int MostMapLeads = 160;
    private const int MostMapColumns = 96;

    /// <summary>A forecast longer than this hides its detail, so its end is shown enlarged too.</summary>
    private const int LongestLegible = 1500;
    private const int EnlargedLeads = 200;

    private readonly Evaluation _evaluation;
    private readonly BacktestData _data;
    private readonly int[] _columns;
    private readonly int[] _hidden;
    private readonly ForecastLane _baseline;
    private readonly ForecastLane _hybrid;

    public ExampleSection(Evaluation evaluation)
    {
        _evaluation = evaluation;
        _data = evaluation.Scores.Data;
        _columns = Statistics.Thin(_data.OwnedReadings, MostColumns);
        _hidden = HiddenVariables(evaluation.Forecasters[1], MostVariables);
        _baseline = new(_data, evaluation.Forecasters[0], new());
        _hybrid = new(_data, evaluation.Forecasters[1], new() { Quantiles = Report.Quantiles });
    }

    /// <summary>Some of the variables that no sensor reads directly.</summary>
    public static int[] HiddenVariables(Forecaster forecaster, int most)
    {
        Measurement measurement = forecaster.Filter.Measurement;
        HashSet<int> measured = [.. Enumerable.Range(0, measurement.Count).Select(measurement.Operator.VariableOf)];
        IEnumerable<int> owned = Enumerable.Range(0, forecaster.Model.OwnDimension).Where(forecaster.Model.Domain.Owns);
        return Statistics.Thin([.. owned.Where(variable => !measured.Contains(variable))], most);
    }

    /// <summary>The rows to show before a forecast of some length.</summary>
    public static int HistoryRows(int leads) => Math.Clamp(leads / 3, 30, 200);

    public void AddTo(HtmlPage page)
    {
        page.Heading("Forecasts against measurements");
        int[] starts = Statistics.Thin(_data.ScoredStarts, _data.WholeReadings == 1 ? MostStarts : 1);
        List<Chart> measured = [];
        foreach (int start in starts[..^1])
        {
            Forecast(start);
            measured.AddRange(_columns.Select(column => Measured(column, $", from row {start}").Draw(_data.Recording.Times[start])));
        }

        // The last start's filter is followed row by row, for its estimates of what is not measured.
        int last = starts[^1];
        Track[] hidden = FollowHidden(last, earliest: starts.Length > 1 ? starts[^2] : _data.FirstRow - 1);
        Track[] tracks = [.. _columns.Select(column => Measured(column, $", from row {last}"))];
        foreach ((int column, Track track) in _columns.Zip(tracks))
        {
            measured.Add(track.Draw(_data.Recording.Times[last]));
            if (_hybrid.Forecast.Leads > LongestLegible)
            {
                Track end = Measured(column, $", the last {EnlargedLeads} rows", _hybrid.Forecast.Leads - EnlargedLeads);
                measured.Add(end.Draw(_hybrid.Forecast.Times[^EnlargedLeads]));
            }
        }

        Ink[] schemes = [Ink.Baseline("baseline"), Ink.Hybrid("hybrid"), Ink.Hybrid("its 90% interval").AsBand()];
        string which = _columns.Length < _data.WholeReadings
            ? $" These are {_columns.Length} of the {_data.WholeReadings} measured columns."
            : "";
        page.Charts(measured, [.. tracks.Take(1).Select(track => track.SeenInk("measured")), .. schemes],
            $"No forecast sees a reading after the upright line. The interval includes the sensor's noise.{which}");
        if (_data.OwnedReadings.Length >= FewestMapColumns && _hybrid.Forecast.Leads > 1)
        {
            page.Charts(Maps(), [], "The same forecasts across the columns, in units of each one's standard deviation. "
                + "Grey is a gap or a blow-up.");
        }

        if (hidden.Length == 0)
            return;

        page.Heading("Hidden variables");
        page.Charts(
            [.. hidden.Select(track => track.Draw(_data.Recording.Times[last], isWide: hidden.Length <= 2))],
            hidden[0].HasSeen ? [hidden[0].SeenInk("true"), .. schemes] : schemes,
            "No sensor reads these directly. Up to the upright line they are the filter's estimates, "
                + $"and then the forecasts from row {last}.");
    }

    private void Forecast(int start)
    {
        _baseline.ForecastFrom(start);
        _hybrid.ForecastFrom(start);
    }

    private int FirstShown(int start) => Math.Max(start - HistoryRows(_data.LeadsFrom(start)), _data.Recording.RunStart(start));

    private Track Measured(int column, string suffix, int firstLead = 0)
    {
        Prediction forecast = _hybrid.Forecast;
        int start = (int)forecast.Start;
        int first = firstLead > 0 ? start + 1 + firstLead : FirstShown(start);
        var track = new Track(_evaluation.Problem.Columns[_evaluation.Share.WholeReading(column)], suffix);
        double near = forecast.Readings[0][column];
        track.See(Rows(first, start + forecast.Leads).Reverse().Select(row => (_data.Recording.Times[row], Seen(row))).Reverse());
        track.Band(
            Ink.Hybrid(""), Curves.Band(forecast, forecast.ReadingQuantiles[0], forecast.ReadingQuantiles[1], column).Skip(firstLead));
        track.Line(Ink.Baseline(""), Curves.Line(forecast, _baseline.Forecast.Readings, column).Skip(firstLead));
        track.Line(Ink.Hybrid(""), Curves.Line(forecast, forecast.Readings, column).Skip(firstLead));
        return track;

        // An angle is drawn on the turn of the forecast, which is not wound back, and before that on the turn of the next reading.
        double Seen(int row)
        {
            double reading = _data.Recording.Readings[row][column];
            near = row > start ? forecast.Readings[row - start - 1][column] : near;
            if (_data.Scales.Periods[column] is > 0 and double period && double.IsFinite(near + reading))
                near = reading = near - ColumnScales.Difference(near, reading, period);
            return reading;
        }
    }

    private Track[] FollowHidden(int start, int earliest)
    {
        EnsembleFilter filter = _hybrid.Replay.Forecaster.Filter;
        var spread = new double[filter.Model.Dimension];
        List<(double Time, double[] Means, double[] Reaches)> past = [];
        foreach (int row in Rows(Math.Max(FirstShown(start), earliest), start))
        {
            _hybrid.Replay.AssimilateThrough(row);
            filter.GetSpread(spread);
            past.Add((_data.Recording.Times[row],
                [.. _hidden.Select(i => filter.Mean[i])],
                [.. _hidden.Select(i => ReadingInterval.HalfWidth * spread[i])]));
        }

        Forecast(start);
        Prediction forecast = _hybrid.Forecast;
        return [.. _hidden.Select(Hidden)];

        Track Hidden(int variable, int index)
        {
            VariableTraits traits = filter.Model.TraitsOf(variable);
            var track = new Track(filter.Model.VariableName(variable));
            if (_data.Options.Truth is { } truth)
            {
                track.See(
                    Rows(start + 1 - past.Count, start + forecast.Leads).Select(row => (_data.Recording.Times[row], truth[row][variable])));
            }

            track.Band(Ink.Hybrid(""), past
                .Select(row =>
                    (row.Time, traits.Clamp(row.Means[index] - row.Reaches[index]), traits.Clamp(row.Means[index] + row.Reaches[index])))
                .Concat(Curves.Band(forecast, forecast.Quantiles[0], forecast.Quantiles[1], variable)));
            track.Line(Ink.Baseline(""), Curves.Line(forecast, _baseline.Forecast.States, variable));
            track.Line(
                Ink.Hybrid(""), past.Select(row => (row.Time, row.Means[index])).Concat(Curves.Line(forecast, forecast.States, variable)));
            return track;
        }
    }

    private Chart[] Maps()
    {
        int[] leads = Statistics.EvenlySpaced(_hybrid.Forecast.Leads, MostMapLeads);
        int[] columns = Statistics.Thin(_data.OwnedReadings, MostMapColumns);
        double Reading(int lead, int column) => _data.Recording.Readings[_hybrid.Start + 1 + lead][column];
        return
        [
            Map("Measured, less its mean", (lead, column) => Reading(lead, column) - _data.Scales.Means[column]) with { IsWide = true },
            Map("Error of the baseline", (lead, column) => _baseline.Forecast.Readings[lead][column] - Reading(lead, column)),
            Map("Error of the hybrid", (lead, column) => _hybrid.Forecast.Readings[lead][column] - Reading(lead, column)),
        ];

        Chart Map(string title, Func<int, int, double> value)
        {
            Panel panel = Chart.Axes(ErrorSection.LeadTitle, height: 220, "Measured column");
            panel.Map(
                [.. leads.Select(lead => lead + 1.0)], [.. columns.Select(column => (double)column)],
                (x, y) => value(leads[x], columns[y]) / _data.Scales.Sizes[columns[y]], reach: 3, colorTitle: null);
            return new(title, panel);
        }
    }

    private static IEnumerable<int> Rows(int first, int last) => Enumerable.Range(first, last - first + 1);
}
