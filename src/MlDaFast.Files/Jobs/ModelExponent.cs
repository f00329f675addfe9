namespace MlDaFast.Files;

/// <summary>Finds a model's own Lyapunov exponent, to give valid times in Lyapunov times.</summary>
internal static class ModelExponent
{
    private const int Rows = 20_000;
    private const int LargestState = 512;

    // Over the whole run an error must grow by this many factors of e, or the exponent cannot be told from zero.
    private const double LeastGrowth = 30;

    /// <summary>The exponent, where that is cheap to find and clearly positive.</summary>
    public static double? Find(JobSetup setup, Model fitted)
    {
        Model model = fitted.Domain.IsSplit ? setup.Problem.Model : fitted;
        if (model.Dimension > LargestState || RunsForeignCode(setup.Problem.Model))
            return null;

        try
        {
            double exponent =
                LyapunovExponent.Largest(model, Rows, inputs: setup.Recording.Inputs, cancellation: setup.Training.Cancellation);
            return exponent * model.TimeStep * Rows > LeastGrowth ? exponent : null;
        }
        catch (NumericalException)
        {
            // A model that cannot run freely for long may still forecast well.
            return null;
        }
    }

    /// <summary>A compiled or hosted model may take any time over a step.</summary>
    private static bool RunsForeignCode(Model model) => model is LibraryModel or HostedModel;
}
