using System.Reflection;
using System.Text;

namespace MlDaFast.Files.Tests;

public sealed class ProblemTests : IDisposable
{
    private const string Ring = "[model]\nbuiltin = 'lorenz96'\nparameters = { size = 12 }\n";

    private readonly Scratch _scratch = new();

    public static TheoryData<string> Examples => [.. Directory.GetFiles(Repository.Example(""), "*.toml").Select(Path.GetFileName)];

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [MemberData(nameof(Examples))]
    public void Every_example_loads(string name) => Assert.NotEmpty(Problem.Load(Repository.Example(name)).Columns);

    [Fact]
    public void The_laser_file_is_read_in_full()
    {
        Problem problem = Problem.Load(Repository.Example("laser.toml"));
        Assert.Equal(["field", "polarization", "inversion"], problem.Variables);
        Assert.Equal(["intensity"], problem.Columns);
        Assert.Equal(new FilterSettings { Members = 20, Inflation = 1.1, ModelNoise = 0.1 }, problem.Settings.Filter);
        Assert.Equal(new TrainingSettings { Method = TrainingMethod.Paper, Sync = 100, Ridge = 1e-3 }, problem.Settings.Training);
        Assert.Equal([16 * 2.5 * 2.5], Measure(problem, 2.5, 0, 0));
    }

    [Fact]
    public void Every_property_of_the_settings_is_a_key_that_prints_and_reads_back()
    {
        var settings = new HybridSettings();
        int next = 1;
        foreach (object table in (object[])[settings.Filter, settings.Reservoir, settings.Training])
        {
            foreach (PropertyInfo property in table.GetType().GetProperties())
            {
                Type type = Nullable.GetUnderlyingType(property.PropertyType) ?? property.PropertyType;
                if (!type.IsValueType)
                    continue;

                property.SetValue(table, type == typeof(int) ? next++
                    : type == typeof(double) ? 1e-7 / next++
                    : type == typeof(bool) ? true : Enum.ToObject(type, 1));
            }
        }

        Assert.Equal(settings, Problem.Parse(Problems.Builtin + Problem.ToToml(settings)).Settings);
    }

    [Fact]
    public void Overrides_reach_any_key()
    {
        Problem problem = Problem.Parse(
            Problems.Equations, "filter.members=7", "training.method=paper", "model.parameters.b = 30.5", "measure.noise=.25",
            "measure.0.variables=['y']");
        Assert.Equal((7, TrainingMethod.Paper), (problem.Settings.Filter.Members.Value, problem.Settings.Training.Method));
        Assert.Equal((30.5, 0.25, "y"), (problem.Parameters["b"], problem.Measurement.Noise.Deviation(0), problem.Columns[0]));
    }

    [Theory]
    [InlineData("[filter]\ninflaton = 1", "line 7: unknown key 'filter.inflaton'. The nearest known key is 'inflation'")]
    [InlineData("[reservior]", "line 6: unknown key 'reservior'. The nearest known key is 'reservoir'")]
    [InlineData("[filter]\nridge = 1", "belongs under [training]")]
    [InlineData("[model.parameters]\nepsilom = 1", "line 7: unknown key 'model.parameters.epsilom'. The nearest known key is 'epsilon'")]
    [InlineData("[filter]\nmembers = 2.5", "line 7: filter.members must be a whole number, but is 2.5")]
    [InlineData("[filter]\ninflation = nan", "must be a finite number")]
    [InlineData("[filter]\nmembers = 3\nmembers = 4", "line 8: filter.members is already given on line 7")]
    [InlineData("[filter]\nmembers = 3\nMembers = 4", "given twice")]
    [InlineData("[filter]\nmembers = 1,000", "line 7: this is not valid TOML")]
    [InlineData("[training]\nmethod = 'best'", "one of \"auto\", \"paper\"")]
    [InlineData("[[measure]]\nvariables = ['y']\nnoise = 0", "line 8: measure.noise must be above zero")]
    [InlineData("[[measure]]\nvariables = ['y']\nnoise = 'sqrt(valu)'", "The nearest name is 'value'")]
    [InlineData("[[measure]]\nvariables = ['y', 'z']\nnoise = [1, 2, 3]", "3 values for 2 columns")]
    [InlineData("[[measure]]\nvariables = ['w']\nnoise = 1", "'w', which is not a variable")]
    [InlineData("[[measure]]\nvariables = ['x']\nnoise = 1", "a second time")]
    [InlineData("[[measure]]\ncolumn = 'p'\nequals = 'x + + * 2'\nnoise = 1", "line 8: measure.equals: at position 7")]
    [InlineData("[[measure]]\nvariables = ['y', 'z']\ncovariance = [[1, 2], [2, 1]]", "positive definite")]
    [InlineData("[model.start]\nx = 1", "does not apply to a built-in model")]
    [InlineData("[model.equations]\nx = '1'", "exactly one of")]
    [InlineData("[filter.model]\nbuiltin = 'lorenz96'", "as many variables (3)")]
    public void A_mistake_is_named_with_its_line(string addition, string phrase) => AssertRefused(Problems.Builtin + addition, phrase);

    [Theory]
    [InlineData("model.start={ x = 1, y = 2 }", "no value for 'z'")]
    [InlineData("model.start.zz=1", "nearest variable is 'z'")]
    [InlineData("model.parameters.x=1", "'x' is already a variable")]
    [InlineData("model.let.first=second", "unknown name 'second'")]
    [InlineData("model.estimate=['bb']", "not a parameter")]
    [InlineData("model.dt=-1", "--set model.dt=-1: model.dt must be above zero")]
    [InlineData("model.grid.width=2", "but the model has 3 variables")]
    [InlineData("members=3", "table.key=value")]
    [InlineData("measure.3.noise=1", "tables 0 to 0")]
    public void A_mistake_in_an_override_is_named(string assignment, string phrase) =>
        AssertRefused(Problems.Equations, phrase, assignment);

    [Fact]
    public void Sizes_past_the_limits_are_refused()
    {
        AssertRefused(Ring + Problems.MeasureX, "at most 16777216", "model.parameters.size=2e9");
        AssertRefused($"x = {new string('[', 100_000)}", "nested too deeply");
        HybridSettings huge = Problem.Parse(Problems.Builtin, "reservoir.size=5000000").Settings;
        Assert.Contains(
            "reservoir.size", Assert.Throws<ArgumentException>(() => Limits.RequireMemory(new Lorenz63(), 1, huge, trains: true)).Message);
    }

    [Fact]
    public void A_large_field_is_sized_for_the_patches_that_it_will_get()
    {
        var (field, patched) = (new Lorenz96(1_000_000), new HybridSettings { Reservoir = new() { Size = 32 } });
        Limits.RequireMemory(field, 1, patched, trains: true);
        HybridSettings global = patched with { Reservoir = patched.Reservoir with { Patch = 0 } };
        Assert.Throws<ArgumentException>(() => Limits.RequireMemory(field, 1, global, trains: true));
    }

    [Fact]
    public void Measurements_join_in_order_with_their_noise_and_places()
    {
        Problem problem = Problem.Parse(Ring + """
            [[measure]]
            variables = "all"
            first = 1
            every = 5
            noise = [1, 2, 3]
            [[measure]]
            column = "between"
            equals = "(x2 + x3) / 2 + forcing"
            position = 2.5
            noise = 4
            [[measure]]
            variables = ["x0", "x1"]
            column = ["left", "right"]
            covariance = [[4, 1], [1, 9]]
            """);
        Assert.Equal(["x1", "x6", "x11", "between", "left", "right"], problem.Columns);
        Assert.Equal([1, 6, 11, 10.5, 0, 1], Measure(problem, [.. Enumerable.Range(0, 12)]));
        Assert.Equal([1, 6, 11, -1, 0, 1], Enumerable.Range(0, 6).Select(problem.Measurement.Operator.VariableOf));
        Assert.Equal(
            [1, 6, 11, 2.5, 0, 1],
            Enumerable.Range(0, 6).Select(reading => problem.Measurement.PositionOf(reading, problem.Model.Grid).Value.X));
        Assert.Equal([1, 2, 3, 4, 2, 3], Enumerable.Range(0, 6).Select(problem.Measurement.Noise.Deviation));
        Assert.Equal((1, 0), (problem.Measurement.Noise.Covariance(5, 4), problem.Measurement.Noise.Covariance(3, 4)));
    }

    [Fact]
    public void A_measurement_that_uses_an_input_through_a_named_value_needs_the_interval()
    {
        Problem problem = Problem.Parse(Problems.Driven + "[[measure]]\ncolumn = 'p'\nequals = 'work'\n[model.let]\nwork = 'force * v'");
        Assert.True(problem.Measurement.NeedsInterval);
        Assert.Throws<InvalidOperationException>(() => new Sensor(problem.Measurement, 2, 1).Predict(new Ensemble(2, 1)));
    }

    [Fact]
    public void The_filters_model_inherits_what_it_leaves_out_and_estimates_replace_parameters()
    {
        Problem problem = Problem.Parse(Problems.Equations + "[filter.model]\nparameters.b = 20", "model.estimate=['a']");
        Assert.Equal([20, 10, 8.0 / 3], ((EquationModel)problem.FilterModel).Parameters);
        Assert.Equal([1.0 / 3, 28, 8.0 / 3], ((EquationModel)problem.CreateModel([1.0 / 3])).Parameters);
        Assert.Equal([1.0 / 3, 28, 8.0 / 3], ((EquationModel)problem.WithEstimates([1.0 / 3]).Model).Parameters);
        Assert.Empty(problem.WithEstimates([1]).Estimated);
    }

    [Theory]
    [InlineData("utf-8")]
    [InlineData("utf-16")]
    [InlineData("utf-16be")]
    [InlineData("windows-1252")]
    public void A_file_as_people_type_it_gives_the_clean_files_problem(string encodingName)
    {
        const string Typed = "# Température\r[Model]\rBuiltin = “Lorenz63”\rdt\u00A0= 1d-2\rparameters = { epsilon = .1 }\r"
            + "[[measure]]\rvariables = ['x']\rnoise = 0,25 # V\r[filter]\rrecovery = True\rmodel-noise = 2.";
        Encoding encoding = TextInput.Named(encodingName);
        Problem problem = Problem.Load(_scratch.Write("p.toml", [.. encoding.GetPreamble(), .. encoding.GetBytes(Typed)]));
        Assert.Equal((0.01, 0.1, 0.25), (problem.Model.TimeStep, problem.Parameters["epsilon"], problem.Measurement.Noise.Deviation(0)));
        Assert.Equal(new FilterSettings { Recovery = true, ModelNoise = 2 }, problem.Settings.Filter);
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void A_mutated_file_is_read_or_refused()
    {
        string text = File.ReadAllText(Repository.Example("laser.toml"))
            + "[data]\ntime = 't'\nstep = '2 s'\n[filter.model]\nsubsteps = 2\n";
        var random = new Random(5);
        for (int trial = 0; trial < 2000; trial++)
        {
            int from = random.Next(text.Length - 20), to = random.Next(text.Length - 20);
            string mutated = text.Remove(to, random.Next(8)).Insert(to, text.Substring(from, random.Next(20)));
            if (Record.Exception(() => Problem.Parse(mutated)) is { } refusal)
                Assert.True(refusal is InvalidDataException, $"{refusal}\n{mutated}");
        }
    }

    [Theory]
    [InlineData("friction.toml")]
    [InlineData("reactor.toml")]
    [InlineData("epidemic.toml")]
    [InlineData("ginzburg-landau.toml")]
    public void A_mutated_example_is_read_or_refused(string name)
    {
        // Most of an example is comments, where a mutation tests little.
        string text = string.Join('\n', File.ReadLines(Repository.Example(name)).Select(line => line.Split('#')[0].TrimEnd()));
        foreach (string mutated in Mutants.Of(Encoding.UTF8.GetBytes(text.Trim()), 1000).Select(Encoding.UTF8.GetString))
        {
            if (Record.Exception(() => Problem.Parse(mutated)) is { } refusal)
                Assert.True(refusal is InvalidDataException, $"{refusal}\n{mutated}");
        }
    }

    private static void AssertRefused(string text, string phrase, params string[] overrides) =>
        Assert.Contains(phrase, Assert.Throws<InvalidDataException>(() => Problem.Parse(text, overrides)).Message);

    private static double[] Measure(Problem problem, params double[] state)
    {
        var states = new Ensemble(state.Length, 1);
        states.Fill(state);
        return Steps.Member(new Sensor(problem.Measurement, state.Length, 1).Predict(states), 0);
    }
}
