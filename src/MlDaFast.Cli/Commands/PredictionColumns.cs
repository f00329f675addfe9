using MlDaFast.Files;

namespace MlDaFast.Cli.Commands;

/// <summary>The columns of a forecast's table: the variables, any readings, and then each variable's statistics.</summary>
/// <param name="Readings">Whether it predicts the readings too.</param>
/// <param name="Options">The statistics.</param>
internal sealed record PredictionColumns(bool Readings, PredictionOptions Options)
{
    /// <summary>Whether there are only the variables.</summary>
    public bool ArePlain => !Readings && Statistics == 0;

    private int Statistics => (Options.Spread ? 2 : 0) + Options.Quantiles.Count;

    public string[] Names(Problem problem)
    {
        string[] moments = Options.Spread ? ["_mean", "_spread"] : [];
        string[] suffixes = [.. moments, .. Options.Quantiles.Select(probability => $"_q{probability}")];
        IEnumerable<string> readings = Readings ? problem.Columns.Select(column => $"{column}_predicted") : [];
        return [.. problem.Variables, .. readings,
            .. problem.Variables.SelectMany(variable => suffixes.Select(suffix => variable + suffix))];
    }

    /// <summary>Writes one lead, counted from 0. Every process must call it.</summary>
    public void Write(TableWriter table, Prediction forecast, int lead, Share share)
    {
        table.Write(share.Gather(forecast.States[lead]));
        if (Readings)
            table.Write(share.GatherReadings(forecast.Readings[lead]));
        if (Statistics == 0)
            return;

        Series[] moments = Options.Spread ? [forecast.Means!, forecast.Spreads!] : [];
        double[][] statistics =
            [.. moments.Concat(forecast.Quantiles.Take(Options.Quantiles.Count)).Select(each => share.Gather(each[lead]).ToArray())];
        for (int variable = 0; variable < statistics[0].Length; variable++)
        {
            foreach (double[] statistic in statistics)
                table.Write(statistic[variable]);
        }
    }
}
