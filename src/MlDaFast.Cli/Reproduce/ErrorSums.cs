namespace MlDaFast.Cli.Reproduce;

/// <summary>Accumulates a <see cref="SplitError"/> a row at a time.</summary>
internal sealed class ErrorSums(int variables, int[] measured)
{
    private readonly double[] _errors = new double[variables];
    private readonly double[] _truths = new double[variables];

    public void Add(ReadOnlySpan<double> estimate, ReadOnlySpan<double> truth)
    {
        for (int variable = 0; variable < variables; variable++)
        {
            double error = estimate[variable] - truth[variable];
            _errors[variable] += double.IsFinite(error) ? error * error : double.PositiveInfinity;
            _truths[variable] += truth[variable] * truth[variable];
        }
    }

    /// <summary>The error of the rows added since the last call.</summary>
    public SplitError Take()
    {
        IEnumerable<int> all = Enumerable.Range(0, variables);
        var error = new SplitError(Over(all), Over(measured), Over(all.Except(measured)));
        Array.Clear(_errors);
        Array.Clear(_truths);
        return error;
    }

    private double Over(IEnumerable<int> some) =>
        Math.Sqrt(some.Sum(variable => _errors[variable]) / some.Sum(variable => _truths[variable]));
}
