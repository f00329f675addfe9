namespace MlDaFast;

/// <summary>Estimates each row's state from the later rows too.</summary>
internal static class Smoothing
{
    /// <summary>An ensemble's chance correlations with older rows than this do more harm than the real ones do good.</summary>
    private const int UsualLag = 16;

    /// <summary>The most values that an ensemble smoother keeps by default.</summary>
    private const long MostValues = 1 << 27;

    /// <summary>Shows every row's estimate, and returns the filter at the last row.</summary>
    public static EnsembleFilter Run(Identification identified, FilterSetup setup)
    {
        TrainingJob job = identified.Job;
        return identified.Fitted is { } fitted && setup.Settings.VariableNoise is { } noise
            ? OverWholeRuns(job, setup, fitted, [.. noise.Select(deviation => deviation * deviation)])
            : WithLag(job, setup);
    }

    private static EnsembleFilter OverWholeRuns(TrainingJob job, FilterSetup setup, FittedModel fitted, double[] variances)
    {
        var likelihood = new Likelihood(fitted.Problem, keepsCovariances: true);
        likelihood.Evaluate(fitted.Hypothesis with { ModelVariances = variances });
        (Series means, Series spreads) = likelihood.Smooth();
        return job.Run(job.NewFilter(setup), job.Rows, "smoothing", (row, mean) =>
        {
            // A periodic variable is shown in the turn that the filter has it in.
            for (int variable = 0; variable < mean.Length; variable++)
            {
                if (job.Model.TraitsOf(variable).Period is { } period)
                    means[row][variable] = mean[variable] + Math.IEEERemainder(means[row][variable] - mean[variable], period);
            }

            job.Options.Show(row, means[row], spreads[row]);
        });
    }

    private static EnsembleFilter WithLag(TrainingJob job, FilterSetup setup)
    {
        long affordable = MostValues / ((long)job.Model.WholeDimension * setup.Members);
        int lag = job.Given.Training.Smoothing is > 0 and int given ? given : (int)Math.Clamp(affordable, 1, UsualLag);
        EnsembleFilter filter = job.NewFilter(setup with { Lag = lag });
        var sink = new Sink(job);
        sink.States = new SmoothedStates(filter, sink);
        job.Run(filter, job.Rows, "smoothing", (_, _) => sink.States.Follow());
        sink.States.Finish();
        return filter;
    }

    private sealed class Sink(TrainingJob job) : IStateSink
    {
        private readonly double[] _means = new double[job.Model.Dimension];
        private readonly double[] _spread = new double[job.Model.Dimension];
        private int _row;

        public SmoothedStates? States { get; set; }

        public void Add(ReadOnlySpan<double> state, bool reliable)
        {
            Kernels.Rows.Moments(States!.Members, _means, _spread);
            System.Numerics.Tensors.TensorPrimitives.Sqrt(_spread, _spread);
            job.Options.Show(_row++, state, _spread);
        }
    }
}
