using System.Net;
using System.Text.RegularExpressions;
using System.Xml.Linq;
using MlDaFast.Reports;

namespace MlDaFast.Cli.Tests;

public partial class ReportTests
{
    private const int Training = 200;

    [GeneratedRegex("<svg.*?</svg>", RegexOptions.Singleline)]
    private static partial Regex Svg { get; }

    [GeneratedRegex("<h2>(.*?)</h2>")]
    private static partial Regex Heading { get; }

    [Fact]
    public void The_page_has_every_part_and_needs_no_other_file()
    {
        Evaluation result = Backtest(Problem.Parse(Problems.Builtin + Problems.Quick), rows: 400, leads: 60);
        string page = Report.OfBacktest(result);
        Assert.Equal(
            ["What was learnt", "Forecasts against measurements", "Hidden variables", "Error by lead",
                "Valid time", "Uncertainty", "Innovations", "Settings"],
            Heading.Matches(page).Select(match => match.Groups[1].Value));
        Assert.Contains(
            $"<div class=\"verdict\"><p>{WebUtility.HtmlEncode(result.Sentences[0])}</p>",
            page[..page.IndexOf("<h2>", StringComparison.Ordinal)]);
        Assert.Contains($"<td>{result.Scores["baseline"].MedianValidSteps}</td><td>{result.Scores["hybrid"].MedianValidSteps}</td>", page);
        Assert.DoesNotMatch("(src|href)=\"(?!data:)", page);

        string[] ids = [.. Pictures(page).Descendants().Attributes("id").Select(id => id.Value)];
        Assert.Equal(ids.Length, ids.Distinct().Count());
        Assert.All(Pictures(page).Descendants().Attributes("clip-path"), use => Assert.Contains(use.Value["url(#".Length..^1], ids));
    }

    [Theory]
    [InlineData("<script>x</script>")]
    [InlineData("a&amp;\"b\" 温度 🌡")]
    [InlineData("T_{in}^{2} {0}")]
    public void Names_stay_text(string name)
    {
        var problem = Problem.Parse(Problems.Builtin + Problems.Quick, $"measure.column='{name}'");
        TrainedModel model = Job.Train(problem, Simulate(problem, rows: 230));
        string[] pages =
        [
            Report.OfBacktest(Backtest(problem, rows: 230, leads: 20), name),
            Report.OfTraining(model, name),
            Report.OfForecast(model, model.Forecast(20, new() { Quantiles = Report.Quantiles }), name, notes: [name]),
        ];
        Assert.All(pages, page =>
        {
            Assert.DoesNotContain("<script", page);
            Assert.Contains($"<h1>{WebUtility.HtmlEncode(name)}</h1>", page);
            Assert.Contains(Pictures(page).Descendants(), element => element.Value.Contains(name, StringComparison.Ordinal));
        });
    }

    [Theory]
    [InlineData(1, 2, 1.0, 0.1)]
    [InlineData(1, 2, 0.0, double.PositiveInfinity)]
    [InlineData(2, 4, 1e-9, 1e-10)]
    [InlineData(2, 4, 0.0, double.NaN)]
    public void A_curve_or_a_surface_is_drawn_whatever_its_size(int axes, int pictures, double size, double deviation)
    {
        double[] axis = [.. Enumerable.Range(0, 12).Select(point => 300 + point / 10.0)];
        double[] values = [.. Enumerable.Range(0, (int)Math.Pow(12, axes)).Select(point => size * Math.Sin(point))];
        var page = new HtmlPage("");
        TermCharts.AddTo(page, new()
        {
            Variable = "v",
            Of = [.. Enumerable.Repeat("<x>", axes)],
            Graph = new([.. Enumerable.Repeat(axis, axes)], values, [.. values.Select(_ => deviation)], [.. values.Select(_ => 0.01)]),
        });
        Assert.Equal(pictures, Pictures(page.ToString()).Length);
        AssertSound(page.ToString());
    }

    [Theory]
    [InlineData(4, 201, 1)]
    [InlineData(40, 202, 2)]
    [InlineData(1000, 260, 30)]
    [Trait("Category", "Slow")]
    public void Any_shape_of_data_with_gaps_gives_a_modest_page(int columns, int rows, int leads)
    {
        var problem = Problem.Parse(
            $"[model]\nbuiltin = 'lorenz96'\nparameters.size = {columns}\n[[measure]]\nvariables = 'all'\nnoise = 0.5\n{Problems.Quick}");
        string page = Report.OfBacktest(Backtest(problem, rows, leads), "bell\a\uD800" + new string('x', 300));
        Assert.InRange(page.Length, 10_000, 1_000_000);
        AssertSound(page);
    }

    [Theory]
    [InlineData(-20, 20, "p", 20)]
    [InlineData(-2e10, 1e10, "p ÷ 1E+09", 10)]
    [InlineData(101_325, 101_328, "p − 101320", 8)]
    [InlineData(-5.00004, -5.00001, "(p + 5.0001) ÷ 1E-06", 90)]
    public void Readings_of_any_size_get_short_labels(double low, double high, string title, double top)
    {
        var axis = ReadingAxis.For(low, high);
        Assert.Equal(title, axis.Describe("p"));
        Assert.Equal(top, axis.Place(high), 1e-6);
    }

    private static XElement[] Pictures(string page) => [.. Svg.Matches(page).Select(match => XElement.Parse(match.Value))];

    private static void AssertSound(string page)
    {
        Assert.DoesNotContain(
            Pictures(page).Descendants().Attributes().Where(attribute => attribute.Name.LocalName != "href"),
            attribute => attribute.Value.Contains("NaN") || attribute.Value.Contains("Infinity"));
        Assert.DoesNotContain("exception", page, StringComparison.OrdinalIgnoreCase);
    }

    private static Evaluation Backtest(Problem problem, int rows, int leads) =>
        Job.Backtest(problem, Simulate(problem, rows), new() { TrainingRows = Training, Leads = leads, Every = 10 });

    private static RecordedTable Simulate(Problem problem, int rows)
    {
        Series readings = Simulation.Run(problem.Model, problem.Measurement, rows).Readings;
        for (int cell = 3; cell < readings.Values.Length; cell += 7)
            readings.Values[cell] = double.NaN;

        TableColumn Column(string name, int column) =>
            TableColumn.Of(name, Enumerable.Range(0, rows).Select(row => readings[row][column]).ToArray());
        return RecordedTable.Read(problem, [TableSource.FromColumns([.. problem.Columns.Select(Column)])]);
    }
}
