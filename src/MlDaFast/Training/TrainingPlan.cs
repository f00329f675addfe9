namespace MlDaFast;

/// <summary>Every setting decided, and what the tuner has already fitted.</summary>
/// <param name="Settings">The settings, none of them open.</param>
/// <param name="Corrected">What the reservoir corrects: the user's model, with the polynomial correction if there is one.</param>
/// <param name="Scaling">The states' moments; null in the paper's method.</param>
internal sealed record TrainingPlan(HybridSettings Settings, Model Corrected, Moments? Scaling)
{
    public double[] HybridSpreadFactors { get; init; } = [];

    public double[] BaselineSpreadFactors { get; init; } = [];

    /// <summary>What the trained hybrid must still pass; null if the guard is off.</summary>
    public FinalCheck? Check { get; init; }

    public TrainingSettings Training => Settings.Training;

    public FilterSettings FirstFilter => Settings.Filter with { Inflation = Training.FirstInflation, RelativeNoise = Training.FirstNoise };

    public FilterSettings HybridFilter => Settings.Filter with { Inflation = Training.HybridInflation, RelativeNoise = Training.HybridNoise };

    /// <summary>What the user gave, and plain defaults for the rest.</summary>
    public static TrainingPlan Untuned(TrainingJob job, FilterSettings filter)
    {
        TrainingSettings given = job.Given.Training;
        int rows = job.Readings.Rows;
        HybridSettings settings = job.Given with
        {
            Filter = filter,
            Reservoir = Defaults.FillReservoir(job.Given, job.Model, rows),
            Training = given with
            {
                Sync = given.Sync ?? Defaults.Sync(rows),
                Ridge = given.Ridge ?? 0.1,
                Iterations = given.Iterations ?? 1,
                Smoothing = given.Smoothing ?? 0,
                Correction = given.Correction ?? 1,
                Cycling = given.Cycling ?? (given.Iterations > 1 ? Cycling.Hybrid : Cycling.Model),
                RefitEvery = given.Online ? given.RefitEvery ?? Defaults.RefitEvery : null,
            },
        };
        return new TrainingPlan(settings, job.Model, null).WithCorrected(job, new(job.Model, filter, Score.Failed));
    }

    public TrainingPlan With(TrainingSettings training) => this with { Settings = Settings with { Training = training } };

    public TrainingPlan WithoutReservoir(TrainingSettings given, double? inflation) =>
        With(Training with { Correction = 0, Iterations = given.Iterations ?? 1, Cycling = given.Cycling ?? Cycling.Model, FirstInflation = inflation });

    /// <summary>Trains on top of a corrected model, starting from the filter that suits it.</summary>
    public TrainingPlan WithCorrected(TrainingJob job, Candidate corrected)
    {
        TrainingSettings given = job.Given.Training;
        return (this with { Corrected = corrected.Model }).With(Training with
        {
            Polynomial = (corrected.Model as PolynomialModel)?.Basis.Degree ?? 0,
            FirstInflation = given.FirstInflation ?? corrected.Filter.Inflation,
            FirstNoise = given.FirstNoise ?? corrected.Filter.RelativeNoise,
            HybridInflation = given.HybridInflation ?? corrected.Filter.Inflation,
            HybridNoise = given.HybridNoise ?? corrected.Filter.RelativeNoise,
        });
    }

    public HybridLayout Layout(TrainingJob job, ReservoirSettings reservoir) =>
        HybridLayout.Draw(Corrected, Settings with { Reservoir = reservoir }, Scaling, Scaling is null ? null : job.InputScaling);

    /// <summary>The filter that goes on after training.</summary>
    public FilterSetup CyclingSetup(TrainingJob job, HybridModel? hybrid) => Setup(job, Training.Cycling == Cycling.Hybrid ? hybrid : null);

    /// <summary>The filter of the first iteration, or of a later one that has the last <paramref name="hybrid"/>.</summary>
    public FilterSetup Setup(TrainingJob job, HybridModel? hybrid) =>
        hybrid is not null ? job.Setup(hybrid, HybridFilter) with { Sync = Training.Sync!.Value }
        : job.Setup(job.Options.FilterModel ?? Corrected, FirstFilter);
}
