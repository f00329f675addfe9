namespace MlDaFast;

/// <summary>Everything that decides the final training, with nothing left open.</summary>
internal sealed record TrainingPlan
{
    /// <summary>What the user gave, and plain defaults for the rest.</summary>
    public TrainingPlan(TrainingJob job, FilterSettings filter)
    {
        TrainingSettings given = job.Given.Training;
        Given = job.Given;
        Corrected = job.Model;
        BaselineFilter = filter;
        FirstFilter = First(filter);
        HybridFilter = Hybrid(filter);
        Reservoir = Defaults.FillReservoir(job.Given, job.Model, job.Rows);
        Sync = given.Sync ?? Defaults.Sync(job.Recording.RunEnd(0));
        Ridge = given.Ridge ?? 0.1;
        Iterations = given.Iterations ?? 1;
        Smoothing = given.Smoothing ?? 0;
        Correction = given.Correction ?? 1;
        Cycling = given.Cycling ?? (given.Iterations > 1 ? Cycling.Hybrid : Cycling.Model);
    }

    public HybridSettings Given { get; }

    /// <summary>What the reservoir corrects: the user's model, with any terms or polynomial.</summary>
    public Model Corrected { get; private init; }

    /// <summary>The degree of the polynomial in <see cref="Corrected"/>; 0 if it has none.</summary>
    public int Polynomial { get; private init; }

    /// <summary>The states' moments, if the reservoir has the standardised form; null for the paper's.</summary>
    public Moments? Scaling { get; init; }

    public FilterSettings BaselineFilter { get; }

    /// <summary>The filter that cycles with <see cref="Corrected"/>, and gives the first training states.</summary>
    public FilterSettings FirstFilter { get; init; }

    /// <summary>The filter that cycles with the hybrid.</summary>
    public FilterSettings HybridFilter { get; init; }

    public ReservoirSettings Reservoir { get; init; }

    public int Sync { get; }

    public double Ridge { get; init; }

    public int Iterations { get; init; }

    public int Smoothing { get; init; }

    /// <summary>The share of the reservoir's correction that is applied; 0 if there is no reservoir.</summary>
    public double Correction { get; init; }

    public Cycling Cycling { get; init; }

    /// <summary>The plan as settings, with which training repeats it.</summary>
    public HybridSettings Settings => Given with
    {
        Filter = BaselineFilter,
        Reservoir = Reservoir,
        Training = Given.Training with
        {
            Sync = Sync,
            Ridge = Ridge,
            Iterations = Iterations,
            Smoothing = Smoothing,
            Polynomial = Polynomial,
            Correction = Correction,
            Cycling = Cycling,
            FirstInflation = FirstFilter.Inflation,
            FirstNoise = FirstFilter.RelativeNoise,
            HybridInflation = HybridFilter.Inflation,
            HybridNoise = HybridFilter.RelativeNoise,
            RefitEvery = Given.Training.Online ? Given.Training.RefitEvery ?? Defaults.RefitEvery : null,
        },
    };

    /// <summary>Trains on top of a corrected model, starting from the filter that suits it.</summary>
    public TrainingPlan WithCorrected(Model corrected, int polynomial, FilterSettings filter) =>
        this with { Corrected = corrected, Polynomial = polynomial, FirstFilter = First(filter), HybridFilter = Hybrid(filter) };

    public TrainingPlan WithoutReservoir() =>
        this with { Correction = 0, Iterations = Given.Training.Iterations ?? 1, Cycling = Given.Training.Cycling ?? Cycling.Model };

    public HybridLayout Layout(TrainingJob job) =>
        HybridLayout.Draw(Corrected, Given with { Reservoir = Reservoir }, Scaling, job.IsPaper ? null : job.InputScaling);

    /// <summary>The filter that goes on after training.</summary>
    public FilterSetup CyclingSetup(TrainingJob job, HybridModel? hybrid) => Setup(job, Cycling == Cycling.Hybrid ? hybrid : null);

    /// <summary>The filter of the first iteration, or of a later one that has the last <paramref name="hybrid"/>.</summary>
    public FilterSetup Setup(TrainingJob job, HybridModel? hybrid) => hybrid is not null
        ? job.Setup(hybrid, HybridFilter) with { Sync = Sync }
        : job.Setup(job.Options.FilterModel ?? Corrected, FirstFilter);

    private FilterSettings First(FilterSettings filter) => filter with
    {
        Inflation = Given.Training.FirstInflation ?? filter.Inflation,
        RelativeNoise = Given.Training.FirstNoise ?? filter.RelativeNoise,
    };

    private FilterSettings Hybrid(FilterSettings filter) => filter with
    {
        Inflation = Given.Training.HybridInflation ?? filter.Inflation,
        RelativeNoise = Given.Training.HybridNoise ?? filter.RelativeNoise,
    };
}
