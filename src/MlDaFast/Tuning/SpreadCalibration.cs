using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>
/// Finds the factor on an ensemble forecast's spread, at each lead, with which its 90% intervals cover 90% of held-out readings.
/// A filter that is tuned for skill is seldom honest about its error, and knows nothing of the error that the model adds later.
/// </summary>
internal static class SpreadCalibration
{
    private const double Coverage = 0.9, NormalQuantile = 1.6448536269514722;
    private const double LeastFactor = 0.2, MostFactor = 1e3;
    private const int LeadBlocks = 6;
    private const int MostColumns = 256;

    /// <summary>Overlapping forecasts fail together, so the rows must hold many whole ones, even if that reaches back before the held-out rows.</summary>
    private const int SeparateForecasts = 30, StartsPerForecast = 3;

    public static double[] Find(TrainingJob job, HeldOut heldOut, FilterSetup setup, Model model)
    {
        try
        {
            int leads = heldOut.ValidLeads(heldOut.Filter(setup), model);
            leads = Math.Max(1, leads < heldOut.LongestHorizon ? 5 * leads / 4 : 2 * leads);
            List<double>[] needed = NeededFactors(job, heldOut, setup, model, leads);
            double[] factors = [.. needed.Select(block => Covering(model.Domain.Gather([.. block])))];
            return [.. Enumerable.Range(0, leads).Select(lead => Math.Clamp(AtLead(lead), LeastFactor, MostFactor))];

            double AtLead(int lead) => Interpolate(factors, (lead + 0.5) * factors.Length / leads - 0.5);
        }
        catch (NumericalException)
        {
            return [];
        }
    }

    private static double Covering(double[] needed) => needed.Length > 0 ? needed.Order().ElementAt((int)(Coverage * needed.Length)) : 1;

    private static double Interpolate(double[] values, double position)
    {
        position = Math.Clamp(position, 0, values.Length - 1);
        return double.Lerp(values[(int)position], values[(int)Math.Ceiling(position)], position % 1);
    }

    /// <summary>For each block of leads, the factor that each reading would have needed to fall inside its interval.</summary>
    private static List<double>[] NeededFactors(TrainingJob job, HeldOut heldOut, FilterSetup setup, Model model, int leads)
    {
        List<double>[] needed = [.. Enumerable.Range(0, Math.Min(LeadBlocks, leads)).Select(_ => new List<double>())];
        int firstStart = Math.Clamp(heldOut.EndRow - SeparateForecasts * leads, heldOut.FitRow + 2 * heldOut.WarmUp, heldOut.FirstRow);
        int row = Math.Max(heldOut.FitRow, firstStart - 2 * heldOut.WarmUp), leadStep = Math.Max(1, leads * (model.Domain.WholeVariables / MostColumns) / 256);
        var forecaster = new Forecaster(job.NewFilter(setup with { Sync = heldOut.WarmUp / 2 }, row), model);
        var run = new FreeRun(model, setup.Members, job.Options.Backend);
        var sensor = new Sensor(job.Measurement, model.Dimension, setup.Members);
        double[] means = new double[job.Measurement.Count], variances = new double[job.Measurement.Count];
        foreach (int start in heldOut.Starts(firstStart, leads, Math.Max(8, StartsPerForecast * (heldOut.EndRow - firstStart) / leads)))
        {
            job.Options.Cancellation.ThrowIfCancellationRequested();
            for (; row <= start; row++)
                forecaster.Assimilate(job.Readings[row], job.Inputs(row));
            forecaster.StartMembers(run);
            for (int lead = 0; lead < leads; lead++)
            {
                run.Inputs?.Fill(job.Inputs(start + lead));
                run.Step();
                forecaster.Filter.Perturber.AddForecastNoise(run.States, row, lead);
                Rows.Moments(sensor.Predict(run.States), means, variances);
                ReadOnlySpan<double> reading = job.Readings[start + lead + 1];
                for (int column = 0; column < reading.Length && (lead + start) % Math.Min(leadStep, leads) == 0; column++)
                {
                    double reach = (reading[column] - means[column]) / NormalQuantile, noise = job.Measurement.Noise.Deviation(column);
                    double factor = Math.Sqrt(Math.Max(reach * reach - noise * noise, 0) / (variances[column] + double.Epsilon));
                    if (!double.IsNaN(factor) && model.Domain.OwnsReading(column))
                        needed[lead * needed.Length / leads].Add(Math.Min(factor, MostFactor));
                }
            }
        }

        return needed;
    }
}
