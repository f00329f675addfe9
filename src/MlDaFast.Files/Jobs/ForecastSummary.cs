namespace MlDaFast.Files;

/// <summary>The summary of a command that assimilated some rows with a trained model, and forecast.</summary>
internal static class ForecastSummary
{
    public static JobSummary Of(TrainedModel model, ForecastScheme scheme, int leads, long newRows)
    {
        Forecaster forecaster = model[scheme];
        var summary = new JobSummary(forecaster.Filter.Setup.Backend, warn: null);
        summary.WriteResult = json =>
        {
            json.WriteNumber("rows", newRows);
            json.WriteNumber("start", forecaster.Filter.Rows - 1);
            json.WriteNumber("leads", leads);
            json.WriteString("scheme", scheme == ForecastScheme.Hybrid ? "hybrid" : "baseline");
            json.WriteHealth(forecaster.Filter.Health);
        };
        return summary;
    }
}
