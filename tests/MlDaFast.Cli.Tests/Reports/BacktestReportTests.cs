using System.Net;
using System.Text.RegularExpressions;
using System.Xml.Linq;
using MlDaFast.Cli.Reports;

namespace MlDaFast.Cli.Tests;

public partial class BacktestReportTests
{
    private const int Training = 200;

    [GeneratedRegex("<svg.*?</svg>", RegexOptions.Singleline)]
    private static partial Regex Svg { get; }

    [Fact]
    public void The_page_has_every_part_and_needs_no_other_file()
    {
        (BacktestResult result, string page) = Report(new Lorenz63(), [0], rows: 400, leads: 60);
        Assert.All(["Skill", "Forecasts against measurements", "Innovations", "Uncertainty", "Settings"],
            heading => Assert.Contains($"<h2>{heading}</h2>", page));
        Assert.Contains($"<td>hybrid</td><td>{result["hybrid"].MedianValidSteps}</td>", page);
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
        string page = Report(new Lorenz63(), [0], rows: 230, leads: 20, name).Page;
        Assert.DoesNotContain("<script", page);
        Assert.Contains($"<h1>{WebUtility.HtmlEncode(name)}</h1>", page);
        Assert.Contains(name, Pictures(page).Descendants().Select(element => element.Value.Replace("\u200B", "")));
    }

    [Theory]
    [InlineData(4, 201, 1)]
    [InlineData(40, 202, 2)]
    [InlineData(1000, 260, 30)]
    [Trait("Category", "Slow")]
    public void Any_shape_of_data_with_gaps_gives_a_modest_page(int columns, int rows, int leads)
    {
        string page = Report(new Lorenz96(columns), [.. Enumerable.Range(0, columns)], rows, leads, "bell\a\uD800" + new string('x', 300)).Page;
        Assert.InRange(page.Length, 10_000, 1_000_000);
        Assert.DoesNotContain(Pictures(page).Descendants().Attributes().Where(a => a.Name.LocalName != "href"),
            a => a.Value.Contains("NaN") || a.Value.Contains("Infinity"));
        Assert.DoesNotContain("exception", page);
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

    private static (BacktestResult Result, string Page) Report(Model model, int[] measured, int rows, int leads, string name = "x")
    {
        var sensors = Measurement.Of(measured, 0.5);
        Series readings = Simulation.Run(model, sensors, rows).Readings;
        for (int cell = 3; cell < readings.Values.Length; cell += 8)
            readings.Values[cell] = double.NaN;

        HybridSettings settings = new()
        {
            Filter = new() { Members = 8, Inflation = 1.2 },
            Reservoir = new() { Size = 20 },
            Training = new() { Method = TrainingMethod.Paper, Sync = 20, Ridge = 1 },
        };
        TrainingResult trained = HybridTrainer.Train(model, sensors, readings.Slice(0, Training), new() { Settings = settings });
        BacktestResult result = Backtest.Run([("baseline", trained.Baseline), ("hybrid", trained.Hybrid)], readings,
            new() { TrainingRows = Training, Leads = leads, Every = 10 });
        return (result, BacktestReport.Render(result, new(name, [.. measured.Select(_ => name)], model.TimeStep, name, [name])));
    }
}
