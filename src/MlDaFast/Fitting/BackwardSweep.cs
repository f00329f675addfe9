using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>What the readings say of one variance.</summary>
/// <param name="Seen">The sum of squares of the disturbances that the smoother ascribes to it, in units of the variance.</param>
/// <param name="Expected">What that sum would be if the variance were right: the degrees of freedom that it takes.</param>
internal record struct VarianceEvidence(double Seen, double Expected)
{
    /// <summary>The slope of the likelihood's logarithm by the variance's.</summary>
    public readonly double Slope => (Seen - Expected) / 2;
}

/// <summary>
/// The disturbance smoother (de Jong 1989; Koopman 1993). One sweep back along a trace gives the likelihood's slope
/// by every variance at once, and the smoothed states.
/// </summary>
internal sealed unsafe class BackwardSweep(Trace trace)
{
    private readonly int _variables = trace.Problem.Variables;
    private readonly int _stride = trace.Problem.Stride;

    /// <summary>The later readings' pull on the state, its information matrix, a scratch matrix and a scratch row.</summary>
    private readonly AlignedBuffer _workspace = new((2 * trace.Problem.Variables + 2) * trace.Problem.Stride);

    /// <summary>The evidence on each variable's model variance, and then on each sensor's.</summary>
    public VarianceEvidence[] WeighVariances(Hypothesis hypothesis)
    {
        var evidence = new VarianceEvidence[_variables + trace.Problem.Measurement.Count];
        Run(evidence, null, null);
        for (int variable = 0; variable < _variables; variable++)
        {
            double variance = hypothesis.ModelVariances[variable];
            evidence[variable] = new(variance * evidence[variable].Seen, variance * evidence[variable].Expected);
        }

        return evidence;
    }

    /// <summary>
    /// Each row's state and its standard deviation, given all the rows of its run. The trace must have kept its covariances.
    /// </summary>
    public (Series Means, Series Spreads) Smooth()
    {
        var means = new Series(trace.Analyses.Rows, _variables);
        var spreads = new Series(trace.Analyses.Rows, _variables);
        Run(new VarianceEvidence[_variables + trace.Problem.Measurement.Count], means, spreads);
        return (means, spreads);
    }

    private void Run(VarianceEvidence[] evidence, Series? means, Series? spreads)
    {
        FitProblem problem = trace.Problem;
        fixed (double* pull = _workspace, allDerivatives = trace.StepDerivatives, updateRows = trace.UpdateRows)
        {
            double* information = pull + _stride;
            double* scratch = information + _variables * _stride;
            foreach (int first in problem.Recording.RunStarts)
            {
                _workspace.Span.Clear();
                for (int row = problem.Recording.RunEnd(first) - 1; row >= first; row--)
                {
                    if (means is not null)
                        SmoothRow(row, pull, information, scratch, means[row], spreads![row]);

                    for (int index = trace.UpdateEnds[row] - 1; index >= trace.FirstUpdate(row); index--)
                        Undo(trace.Updates[index], updateRows + 2L * index * _stride, pull, information, scratch, evidence);
                    if (row == first)
                        break;

                    double steps = problem.Intervals[row][1] / problem.Model.TimeStep;
                    for (int variable = 0; variable < _variables; variable++)
                    {
                        evidence[variable].Seen += steps * pull[variable] * pull[variable];
                        evidence[variable].Expected += steps * information[variable * (_stride + 1)];
                    }

                    double* derivatives = allDerivatives + (long)row * _variables * _stride;
                    PaddedRows.Combine(pull, derivatives, _variables, scratch, _stride);
                    for (int variable = 0; variable < _variables; variable++)
                        pull[variable] = scratch[variable];

                    PaddedRows.Sandwich(
                        new ScalarMatrix(derivatives, _stride).Transposed, information, scratch, information, _variables, _stride);
                    PaddedRows.Symmetrise(information, _variables, _stride);
                }
            }
        }
    }

    private void Undo(in Update update, double* slope, double* pull, double* information, double* informed, VarianceEvidence[] evidence)
    {
        double* gain = slope + _stride;
        PaddedRows.Combine(gain, information, _variables, informed, _stride);
        double precision = 1 / update.Variance;
        double disturbance = update.Innovation * precision - PaddedRows.Dot(gain, pull, _variables);
        double expected = precision + PaddedRows.Dot(gain, informed, _variables);
        evidence[_variables + update.Reading].Seen += update.Noise * disturbance * disturbance;
        evidence[_variables + update.Reading].Expected += update.Noise * expected;
        for (int variable = 0; variable < _variables; variable++)
        {
            double* row = information + variable * _stride;
            pull[variable] += slope[variable] * disturbance;
            PaddedRows.MultiplyAdd(expected * slope[variable] - informed[variable], slope, row, row, _stride);
            if (slope[variable] != 0)
                PaddedRows.MultiplyAdd(-slope[variable], informed, row, row, _stride);
        }
    }

    private void SmoothRow(int row, double* pull, double* information, double* scratch, Span<double> mean, Span<double> spread)
    {
        fixed (double* all = trace.Covariances)
        {
            for (int variable = 0; variable < _variables; variable++)
            {
                double* covariances = all + ((long)row * _variables + variable) * _stride;
                PaddedRows.Combine(covariances, information, _variables, scratch, _stride);
                double state = trace.Analyses[row][variable] + PaddedRows.Dot(covariances, pull, _variables);
                mean[variable] = trace.Problem.Traits[variable].Clamp(state);
                spread[variable] = Math.Sqrt(Math.Max(covariances[variable] - PaddedRows.Dot(covariances, scratch, _variables), 0));
            }
        }
    }
}
