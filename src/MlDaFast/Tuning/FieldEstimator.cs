namespace MlDaFast;

/// <summary>Estimates what is unknown of a system that is too large for the likelihood, with the ensemble filter.</summary>
internal static class FieldEstimator
{
    private const int MostRounds = 6;
    private const int PassesPerRound = 6;
    private const int NoiseRounds = 3;

    /// <summary>Finds the parameters with which short forecasts from the filter's analyses best meet the readings.</summary>
    /// <param name="family">The models.</param>
    /// <param name="job">The recording, with the model at the guess.</param>
    public static ParameterEstimate[] Parameters(ModelFamily family, TrainingJob job)
    {
        var parameters = new ParameterFamily(family);
        var heldOut = new HeldOut(job);
        var filters = FilterSearch.OfOpenSettings(job, heldOut);
        var fit = new ForecastFit(job, heldOut, parameters, heldOut.FitRow, heldOut.EndRow, shrinkage: 0);
        (FilterSettings filter, Score score) = filters.Explore(job.Model, job.Model, job.DefaultFilter);
        var changes = new double[family.Parameters.Count];
        for (int round = 0; round < MostRounds; round++)
        {
            job.Report("estimating the parameters", (double)round / MostRounds);
            changes = fit.Improve(changes, filter, heldOut.FitLeads, PassesPerRound, tolerance: 0.01);
            Model model = parameters.Create(changes);
            (FilterSettings refined, Score refinedScore) = filters.Refine(model, model, filter);
            if (round > 0 && refined == filter && !refinedScore.Beats(score))
                break;

            filter = refined;
            score = refinedScore;
        }

        (double[] deviations, double[] remaining) = fit.Uncertainty() ?? throw new NumericalException(
            "The parameters cannot be estimated, as the filter blows up with the values given. Give values nearer the truth, "
            + "or more substeps.");
        return [.. parameters.Values(changes).Select(Estimate)];

        ParameterEstimate Estimate(double value, int index)
        {
            UnknownParameter parameter = family.Parameters[index];
            double deviation = double.Hypot(deviations[index], remaining[index]) * parameters.Unit(index);
            if (value == parameter.Lowest || value == parameter.Highest)
                return new(value, deviation) { Status = EstimateStatus.AtBound };
            if (!(deviations[index] < Math.Max(1, Math.Abs(value) / parameters.Unit(index))))
                return new(value, double.PositiveInfinity);

            // A value that could not leave its guess, though the readings ask it to, is only that guess.
            bool isStuck = changes[index] == 0 && Math.Abs(remaining[index]) > 2 * deviations[index];
            return isStuck ? new(value, double.PositiveInfinity) { Status = EstimateStatus.Failed } : new(value, deviation);
        }
    }

    /// <summary>
    /// Gives a deviation to each sensor that has none. The product of a reading's distances from the background and from the analysis
    /// has that sensor's variance as its mean (Desroziers and others 2005).
    /// </summary>
    public static Measurement Noise(Measurement measurement, Recording recording, Func<Measurement, TrainingJob> createJob)
    {
        double[] deviations = [.. Enumerable.Range(0, measurement.Count).Select(column => Roughness.Of(recording, column))];
        Measurement Estimated() => measurement.WithNoise(measurement.Noise.WithEstimates(deviations));

        for (int round = 0; round < NoiseRounds && recording.Rows >= HeldOut.LeastRows; round++)
        {
            TrainingJob job = createJob(Estimated());
            var heldOut = new HeldOut(job);
            FilterSettings settings = FilterSearch.OfOpenSettings(job, heldOut).Explore(job.Model, job.Model, job.DefaultFilter).Settings;
            int firstRow = Math.Max(heldOut.FitRow, heldOut.FirstRow - 4 * heldOut.WarmUp);
            EnsembleFilter filter = job.NewFilter(job.Setup(job.Model, settings), firstRow);
            var sensor = new Sensor(job.Measurement, job.Model.Dimension, filter.Ensemble.Members);
            var means = new double[measurement.Count];
            var products = new RunningMoments(measurement.Count);
            job.Run(filter, job.Rows, "estimating the noise", (row, _) =>
            {
                Kernels.Rows.Moments(sensor.Predict(filter.Ensemble, filter.Interval), means);
                for (int column = 0; column < means.Length; column++)
                    means[column] = filter.Innovations[column] * (job.Recording.Readings[row][column] - means[column]);
                if (row >= firstRow + heldOut.WarmUp && filter.IsReliable)
                    products.Add(means);
            }, firstRow);
            deviations =
                [.. products.Summarise().Mean.Select((variance, column) => variance > 0 ? Math.Sqrt(variance) : deviations[column])];
        }

        return Estimated();
    }
}
