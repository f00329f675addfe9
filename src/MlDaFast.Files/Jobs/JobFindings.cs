namespace MlDaFast.Files;

/// <summary>What the data showed about a problem: its parameters, its sensors' noise, and what its equations lack.</summary>
public sealed record JobFindings
{
    internal JobFindings()
    {
    }

    /// <summary>
    /// The problem's unknown parameters, fitted together with <see cref="Terms"/>. One whose status is failed or undetermined is
    /// only the value that the model runs with.
    /// </summary>
    public IReadOnlyDictionary<string, ParameterEstimate> Estimates { get; internal init; } = new Dictionary<string, ParameterEstimate>();

    /// <summary>
    /// The standard deviation of each measured column's noise. Where it depends on the reading, it is that of the mean one.
    /// </summary>
    public IReadOnlyDictionary<string, double> Noise { get; internal init; } = new Dictionary<string, double>();

    /// <summary>The terms that were added to the equations.</summary>
    public IReadOnlyList<LearntTerm> Terms { get; internal init; } = [];

    /// <summary>The corrections that have no formula, each in a few words, such as <c>a reservoir</c>.</summary>
    public IReadOnlyList<string> OtherCorrections { get; internal init; } = [];

    /// <summary>Every setting used, the chosen ones too; null for a model that was loaded.</summary>
    public HybridSettings? Settings { get; internal init; }

    /// <summary>How the model is integrated; null if it takes its own steps.</summary>
    public Integrator? Integrator { get; internal init; }

    internal static JobFindings None { get; } = new();

    internal Problem? Problem { get; init; }

    /// <summary>Whether a correction was looked for, and not only the filter run.</summary>
    internal bool IsTrained { get; init; }

    /// <summary>The columns whose noise the problem left to be estimated.</summary>
    internal IReadOnlyList<string> EstimatedNoise { get; init; } = [];

    /// <summary>The noise of every column, if any was estimated. Only the first process of a split run has it.</summary>
    internal Noise? WholeNoise =>
        EstimatedNoise.Count > 0 ? MlDaFast.Noise.Independent([.. Problem!.Columns.Select(column => Noise[column])]) : null;

    /// <summary>A problem file with the estimates as its parameters, and <see cref="Terms"/> in its equations.</summary>
    /// <exception cref="ArgumentException">Terms were learnt, but the problem's model is not written as equations.</exception>
    public string ToProblemText()
    {
        Problem problem = Problem ?? throw new InvalidOperationException("These findings are of no problem.");

        // The problem of a model that was loaded has the baseline's values, which were fitted without the terms.
        if (Terms.Count > 0 && problem.HasEquations && problem.Estimated.Count < Estimates.Count)
        {
            problem = Problem.Parse(
                problem.ToText(), Estimates.Select(named => $"model.parameters.{named.Key}={NumberText.ToToml(named.Value.Value)}"));
        }

        Problem fitted = problem.WithFindings([.. problem.Estimated.Select(name => Estimates[name].Value)], Integrator, WholeNoise);
        IEnumerable<string> remarks = FindingsText.Lines(this).Select(line => $"# {line.ReplaceLineEndings(" ")}\n");
        return $"{string.Concat(remarks)}\n{fitted.ToText(Terms)}".TrimStart();
    }

    internal static JobFindings Of(Problem problem, Forecaster hybrid, IReadOnlyDictionary<string, ParameterEstimate> estimates) =>
        Of(problem, CorrectionKinds.ChainOf(hybrid.Model)[0], hybrid.Filter.Measurement, rows: null) with
        {
            Estimates = estimates,
            Terms = (hybrid.Model as CorrectedModel)?.Terms ?? [],
            OtherCorrections = CorrectionsOf(hybrid),
            IsTrained = true,
        };

    internal static JobFindings Of(JobSetup setup, AssimilationResult result) =>
        Of(setup.Problem, result.Model, result.Measurement, setup.Recording) with
        {
            Estimates = result.Estimates,
            Settings = result.Settings,
        };

    internal static JobFindings Of(JobSetup setup, TrainingResult result) =>
        Of(setup.Problem, result.Model, result.Measurement, setup.Recording) with
        {
            Estimates = result.Estimates,
            Terms = result.Terms,
            OtherCorrections = CorrectionsOf(result.Hybrid),
            Settings = result.Settings,
            IsTrained = true,
        };

    private static string[] CorrectionsOf(Forecaster hybrid) => hybrid.CarryOver is null
        ? CorrectionsOf(hybrid.Model)
        : [.. CorrectionsOf(hybrid.Model), "a carry-over of its last errors to the first leads"];

    private static string[] CorrectionsOf(Model model) => model switch
    {
        HybridModel hybrid => [.. CorrectionsOf(hybrid.Beneath), "a reservoir"],
        PolynomialModel polynomial => [.. CorrectionsOf(polynomial.Beneath), "a polynomial in every equation"],
        _ => [],
    };

    private static JobFindings Of(Problem problem, Model model, Measurement measurement, Recording? rows)
    {
        double[] means = measurement.Noise.Varies && rows is not null ? Screening.Of(rows).Means : new double[measurement.Count];
        double[] deviations = [.. means.Select((mean, reading) => measurement.Noise.DeviationAt(reading, double.IsNaN(mean) ? 0 : mean))];
        OrderedDictionary<string, double> noise = [];
        foreach ((string column, double deviation) in problem.Columns.Zip(model.Domain.GatherReadings(deviations)))
            noise[column] = deviation;

        return new()
        {
            Problem = problem,
            Noise = noise,
            EstimatedNoise =
                [.. problem.Columns.Where((column, reading) => !problem.Measurement.Noise.IsKnown(reading) && noise.ContainsKey(column))],
            Integrator = model.Integrator,
        };
    }
}
