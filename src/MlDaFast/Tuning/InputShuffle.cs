namespace MlDaFast;

/// <summary>
/// Under feedback control the inputs follow the state, and a flexible correction may lean on one for the other. That shows in no
/// stretch of the recording, and goes badly wrong once the inputs do something new. So it is tried with the inputs of other rows.
/// </summary>
internal static class InputShuffle
{
    private const int Leads = 8;

    /// <summary>
    /// The most that the correction's square may grow by, beyond its usual size and that of the error which it is to mend.
    /// </summary>
    private const double MostGrowth = 2;

    /// <summary>Whether a candidate keeps about as near to its reference under other inputs as under the real ones.</summary>
    public static bool IsSteady(TrainingJob job, Track track, Model candidate, Model reference, int[] starts)
    {
        Recording recording = job.Recording;
        if (recording.Inputs is not { } inputs)
            return true;

        // An irrational share of the rows is no multiple of a period that the inputs may have.
        int offset = (int)(recording.Rows * (Math.Sqrt(5) - 2)) * inputs.Columns;
        Recording shuffled = recording.WithInputs(new((double[])[.. inputs.Values[offset..], .. inputs.Values[..offset]], inputs.Columns));
        double error = new ForecastErrors(job, track, reference, starts, Leads).Mean(.., 0, Leads);
        double usual = Distance(recording);
        double other = Distance(shuffled);
        return !(other > MostGrowth * Math.Max(error, usual));

        double Distance(Recording driven)
        {
            var first = new TrackForecasts(job, track, candidate, driven, starts.Length);
            var second = new TrackForecasts(job, track, reference, driven, starts.Length);
            first.Begin(starts);
            second.Begin(starts);
            double squares = 0;
            for (int lead = 0; lead < Leads; lead++)
            {
                first.Evaluator.Advance();
                second.Evaluator.Advance();
                for (int column = 0; column < job.Scales.Length; column++)
                {
                    double distance = System.Numerics.Tensors.TensorPrimitives.Distance<double>(
                        first.Evaluator.Predicted[column], second.Evaluator.Predicted[column]);
                    squares += job.Model.Domain.OwnsReading(column) ? Math.Pow(distance / job.Scales[column], 2) : 0;
                }
            }

            double readings = job.Model.Domain.Sum(Enumerable.Range(0, job.Scales.Length).Count(job.Model.Domain.OwnsReading));
            return job.Model.Domain.Sum(squares) / (Leads * starts.Length * readings);
        }
    }
}
