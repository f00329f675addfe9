using System.Globalization;
using System.Text.Json;
using System.Xml.Linq;
using MlDaFast.Cli.Reproduce;

namespace MlDaFast.Cli.Tests;

public sealed class ReproduceTests : IDisposable
{
    private const string Table = "1-lorenz-inflation.csv";

    private readonly DirectoryInfo _root = Directory.CreateTempSubdirectory("mlda-");

    public void Dispose() => _root.Delete(recursive: true);

    [Fact]
    [Trait("Category", "Slow")]
    public void The_quick_reproduction_shows_the_direction_of_each_claim()
    {
        JsonElement claims = Mlda.Succeeds("reproduce", "--quick", "--out", Folder("all"), "--json").Json.GetProperty("claims");

        // The claims left out give sizes, which so few trials cannot judge, or are ties at full size too.
        string[] directions = ["1a", "2a", "2b", "3a", "3b", "4a", "5a", "6a", "6b", "7a", "7b", "7c"];
        Assert.All(directions, id =>
            Assert.True(claims.GetProperty(id).GetProperty("verdict").GetString() == "likely holds", $"{id}: {claims.GetProperty(id)}"));
        Assert.All(["3c", "3d", "6c", "7e"],
            id => Assert.True(claims.GetProperty(id).GetProperty("value").GetDouble() < 1.25, $"{id} is no tie: {claims.GetProperty(id)}"));

        // The truth's root mean square is 1.3, which turns the normalised analysis errors into absolute ones.
        double[] errors =
        [
            .. from row in File.ReadLines(Path.Combine(Folder("all"), "iterations.md")).Skip(2)
               select 1.3 * double.Parse(row.Split('|')[2], CultureInfo.InvariantCulture),
        ];
        Assert.InRange(errors[0], 0.08, 0.1);
        Assert.InRange(errors[2], 0.04, 0.065);

        string[] pictures = Directory.GetFiles(Folder("all"), "*.svg");
        string page = File.ReadAllText(Path.Combine(Folder("all"), "index.html"));
        Assert.Equal(7, pictures.Length);
        Assert.All(pictures, picture =>
        {
            Assert.Contains("Lyapunov times", XDocument.Load(picture).Root.Value);
            Assert.True(File.ReadLines(Path.ChangeExtension(picture, "csv")).Count() > 20);
            Assert.Contains(Path.GetFileName(picture), page);
        });
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void Threads_shards_and_resuming_give_the_same_numbers()
    {
        Assert.Equal(3, UnitsRun("whole", "--trials", "3", "--threads", "3"));
        Assert.Equal(1, UnitsRun("parts", "--trials", "3", "--threads", "1", "--shard", "2/2"));
        Assert.False(File.Exists(Path.Combine(Folder("parts"), Table)));
        Assert.Equal(2, UnitsRun("parts", "--trials", "3", "--threads", "1"));
        Assert.Equal(Lines("whole"), Lines("parts"));

        Assert.Equal(0, UnitsRun("parts", "--trials", "9", "--gather"));
        Assert.Equal(Lines("whole"), Lines("parts"));

        // Another seed finds none of those trials.
        Assert.Equal(1, UnitsRun("parts", "--trials", "1", "--seed", "7"));
        Assert.NotEqual(Lines("whole")[1], Lines("parts")[1]);

        string trial = Directory.GetFiles(Folder("whole"), "001.csv", SearchOption.AllDirectories).Single();
        File.WriteAllLines(trial, File.ReadAllLines(trial)[..^1]);
        Mlda.Run("reproduce", "1", "--quick", "--out", Folder("whole")).AssertFails(2, "001.csv is damaged");
    }

    [Fact]
    public void A_study_with_few_trials_does_not_cut_the_figures_short()
    {
        TestSystem tiny =
            TestSystem.Lorenz with { TrainingRows = 50, Leads = 120, Reservoir = TestSystem.Lorenz.Reservoir with { Size = 10 } };
        var figure = new Condition(tiny with { Trials = 3 }, [0], Epsilon: 0.1, Noise: 0.1, Inflations: [1.1]);
        Condition study = figure with { System = tiny with { Trials = 1, Forecasts = 2 } };
        var campaign = new Campaign([figure, study], trials: null, Folder("mixed"), seed: 0);
        campaign.Run(Shard.Whole, Backend.Simd, _ => { }, CancellationToken.None);
        Results results = campaign.Gather();
        Assert.Equal((3, 1), (results.Trials(figure), results.Trials(study)));
    }

    [Fact]
    public void An_interrupted_run_keeps_no_unfinished_trial()
    {
        Mlda.Run(["reproduce", "--out", Folder("stopped")], "", new CancellationToken(canceled: true)).AssertFails(1, "Interrupted");
        Assert.Empty(Directory.GetFiles(Folder("stopped"), "*", SearchOption.AllDirectories));
    }

    [Theory]
    [InlineData("8", "ks-iteration")]
    [InlineData("--shard 0/4", "from 1 to n")]
    [InlineData("--shard 5/4", "from 1 to n")]
    [InlineData("--shard 1/2 --gather", "one of them")]
    [InlineData("--gather", "no finished")]
    [InlineData("--trials 0", "--trials")]
    public void Bad_usage_says_what_to_change(string arguments, string phrase) =>
        Mlda.Run(["reproduce", "--out", Folder("bad"), .. arguments.Split(' ')]).AssertFails(2, phrase);

    private string Folder(string name) => Path.Combine(_root.FullName, name);

    private string[] Lines(string folder) => File.ReadAllLines(Path.Combine(Folder(folder), Table));

    private int UnitsRun(string folder, params string[] options) =>
        Mlda.Succeeds(["reproduce", "1", "--quick", "--json", "--out", Folder(folder), .. options]).Json.GetProperty("units_run")
            .GetInt32();
}
