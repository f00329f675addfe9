using System.CommandLine;
using MlDaFast.Files;

namespace MlDaFast.Cli.Commands;

/// <summary>The options that add columns to a table of forecasts.</summary>
internal sealed class ColumnOptions
{
    private readonly Option<bool> _readings = new("--readings") { Description = "Adds what each sensor would read, as NAME_predicted." };
    private readonly Option<bool> _spread =
        new("--spread") { Description = "Adds the ensemble's NAME_mean and NAME_spread (standard deviation)." };
    private readonly Option<string?> _quantiles =
        new("--quantiles") { Description = "Adds the ensemble's quantiles, as NAME_q0.05 and so on.", HelpName = "0.05,0.95" };

    public Option[] All => [_readings, _spread, _quantiles];

    public PredictionColumns Read(ParseResult parsed)
    {
        string[] probabilities = parsed.GetValue(_quantiles)?.Split(',', StringSplitOptions.TrimEntries) ?? [];
        PredictionOptions options = new() { Spread = parsed.GetValue(_spread), Quantiles = [.. probabilities.Select(Parse).Distinct()] };
        return new(parsed.GetValue(_readings), options);
    }

    private static double Parse(string text) => NumberText.TryParse(text, out double probability) && probability is >= 0 and <= 1
        ? probability
        : throw new ArgumentException($"--quantiles takes probabilities from 0 to 1, as in 0.05,0.5,0.95, but has '{text}'.");
}
