namespace MlDaFast;

/// <summary>Decides the settings that the user left open.</summary>
internal static class Tuner
{
    public static FilterSettings ChooseFilter(TrainingJob job) => job.DefaultFilter;

    public static TrainingPlan Plan(TrainingJob job)
    {
        TrainingSettings given = job.Given.Training;
        FilterSettings filter = ChooseFilter(job);
        int rows = job.Readings.Rows, iterations = given.Iterations ?? 1;
        var settings = job.Given with
        {
            Filter = filter,
            Reservoir = Defaults.Fill(job.Given.Reservoir, job.Model, given.Method, rows),
            Training = given with
            {
                Sync = given.Sync ?? Defaults.Sync(rows),
                Ridge = given.Ridge ?? 1,
                Iterations = iterations,
                Smoothing = given.Smoothing ?? 0,
                Polynomial = 0,
                Correction = given.Correction ?? 1,
                Cycling = given.Cycling ?? (iterations > 1 ? Cycling.Hybrid : Cycling.Model),
                FirstInflation = given.FirstInflation ?? filter.Inflation,
                FirstNoise = given.FirstNoise ?? filter.RelativeNoise,
                HybridInflation = given.HybridInflation ?? filter.Inflation,
                HybridNoise = given.HybridNoise ?? filter.RelativeNoise,
                RefitEvery = given.Online ? given.RefitEvery ?? 256 : null,
            },
        };
        var moments = new RunningMoments(job.Model.Dimension);
        if (!job.IsPaper)
            job.Run(job.NewFilter(job.Setup(job.FilterModel, filter)), Math.Min(rows, 4000), null, (_, mean) => moments.Add(mean));
        return new(settings, job.Model, job.IsPaper ? null : moments.Summarise(job.Model));
    }
}
