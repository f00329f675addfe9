namespace MlDaFast;

/// <summary>Decides a large field's settings and polynomial on a part of it, where the dozens of trial runs take seconds.</summary>
internal static class PartStage
{
    /// <summary>Beyond this, trials on the whole field would take hours.</summary>
    public const int MostVariables = 50_000;

    /// <summary>
    /// The model is wrong along the seam where the part's edges are joined. At these sizes that is a few points in a hundred.
    /// </summary>
    private const int LinePoints = 512;

    private const int PlanePoints = 64 * 64;

    /// <summary>The same job on a part; null if the field is small enough as it is, or has no part that could stand for it.</summary>
    public static TrainingJob? PartOf(TrainingJob job)
    {
        Model model = job.Model;
        bool isWanted = model.Dimension > MostVariables && job.Rows >= HeldOut.LeastRows && !job.IsPaper;
        if (!isWanted || model.Domain.IsSplit || model.Grid is not { Uniform: true } grid || job.Options.FilterModel is not null)
            return null;

        int variables = grid.Fields * (grid.Height > 1 ? PlanePoints : LinePoints);
        int patch = Math.Max(job.Given.Reservoir.Patch ?? 1, 1);
        if (FieldPart.Cut(model, job.Measurement, job.Recording, variables, patch) is not var (part, sensors, recording))
            return null;

        var options = new TrainingOptions
        {
            Settings = job.Given with { Filter = job.Given.Filter with { Members = job.DefaultFilter.Members } },
            Backend = job.Options.Backend,
            Progress = job.Options.Progress,
            Cancellation = job.Options.Cancellation,
        };
        return new(part, sensors, Screening.Of(recording), options, new());
    }

    /// <summary>Gives the whole field the plan that a part arrived at.</summary>
    public static TrainingState Adopt(TrainingState whole, TrainingState part)
    {
        TrainingJob job = whole.Job;
        TrainingPlan chosen = part.Plan;
        job.Log.Note($"The settings were chosen, and the correction checked, on {part.Job.Model.Dimension} of the variables.");

        // A shared readout sums over all points, and the ridge keeps its share of that sum.
        double samples = chosen.Reservoir.Shared == true ? (double)job.Model.Dimension / part.Job.Model.Dimension : 1;
        Moments scaling = Repeat(chosen.Scaling!, job.Model);
        Model corrected = chosen.Corrected is PolynomialModel polynomial
            ? new PolynomialModel(PolynomialBasis.Create(job.Model, chosen.Polynomial, scaling, job.InputScaling)!, polynomial.Weights)
            : job.Model;
        var plain = new TrainingPlan(job, chosen.BaselineFilter);
        TrainingPlan plan = plain.WithCorrected(corrected, chosen.Polynomial, chosen.FirstFilter) with
        {
            Scaling = scaling,
            HybridFilter = chosen.HybridFilter,
            Reservoir = chosen.Reservoir,
            Ridge = job.Given.Training.Ridge ?? samples * chosen.Ridge,
            Iterations = chosen.Iterations,
            Smoothing = chosen.Smoothing,
            Correction = chosen.Correction,
            Cycling = chosen.Cycling,
        };
        TrainingState trained = ReservoirStages.Train(whole with { Plan = plan });
        trained.Baseline!.SpreadFactors = part.Baseline!.SpreadFactors;
        trained.Hybrid!.SpreadFactors = part.Hybrid!.SpreadFactors;
        return trained;
    }

    /// <summary>On a uniform grid all points have the moments of the first.</summary>
    private static Moments Repeat(Moments part, Model whole)
    {
        double[] Everywhere(double[] values) => [.. Enumerable.Range(0, whole.Dimension).Select(i => values[i % whole.Grid!.Fields])];

        return new(Everywhere(part.Mean), Everywhere(part.Deviation), Everywhere(part.Lowest), Everywhere(part.Highest));
    }
}
