namespace MlDaFast;

/// <summary>
/// The hybrid that is trained on every row is not the one that the tuner judged, and with a small ridge it can be unstable where that one was not.
/// So it too must forecast the last rows better than the model that it corrects.
/// </summary>
internal sealed class FinalCheck(HeldOut heldOut, Score plainScore, double? plainInflation)
{
    private const int MostRetries = 2;
    private const double RidgeFactor = 30;

    public TrainingResult Train(TrainingJob job, TrainingPlan plan)
    {
        for (int retry = 0; plan.Training.Correction != 0; retry++)
        {
            TrainingResult result = new TrainingRun(job, plan, observer: null).Train();
            if (job.Log.Time("tune", () => Passes(job, plan, (HybridModel)result.Hybrid.Model)))
            {
                if (job.Options.OnAnalysis is null)
                    return result;
                break;
            }

            bool raises = retry < MostRetries && job.Given.Training.Ridge is null;
            string remedy = raises ? "the ridge is raised" : "the reservoir is dropped";
            job.Log.Note($"Trained on every row, the hybrid forecast worse than without its reservoir, so {remedy}.");
            plan = raises
                ? plan.With(plan.Training with { Ridge = RidgeFactor * plan.Training.Ridge })
                : plan.WithoutReservoir(job.Given.Training, plainInflation);
        }

        // The observer must see one pass only, so it waits until the plan is sure.
        return new TrainingRun(job, plan, job.Options.OnAnalysis).Train();
    }

    private bool Passes(TrainingJob job, TrainingPlan plan, HybridModel hybrid) =>
        heldOut.Judge(plan.CyclingSetup(job, hybrid), hybrid).Value < plainScore.Value;
}
