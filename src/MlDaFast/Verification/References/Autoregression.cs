namespace MlDaFast;

/// <summary>
/// A linear ARX model of some outputs on an even clock: each is a constant, plus weights on the present inputs and on the
/// last few outputs and inputs. A series has one array for each output and then for each input, with NaN for what is missing.
/// </summary>
internal sealed class Autoregression
{
    private const int MostRegressors = 130;
    private const int SamplesPerRegressor = 5;

    private readonly int _outputs;
    private readonly int _inputs;

    // By order, then by output. The lower orders serve while there is less history, and give the best linear forecast from it.
    private readonly double[][][] _weights;

    /// <summary>Fits every order that the runs can bear, and keeps the one with the least Bayesian information criterion.</summary>
    public Autoregression(IReadOnlyList<double[][]> runs, int outputs, int inputs, int highestOrder)
    {
        _outputs = outputs;
        _inputs = inputs;
        int[][] unbroken = [.. runs.Select(UnbrokenMoments)];
        int SamplesOf(int order) => unbroken.Sum(run => run.Count(moments => moments > order));

        // A long history would pass over short runs and the stretches between gaps.
        int highest = Math.Clamp(MostRegressors / (outputs + inputs), 1, highestOrder);
        while (highest > 0 && SamplesOf(highest) < Math.Max(SamplesPerRegressor * Regressors(highest), SamplesOf(1) / 2))
            highest = 3 * highest / 4;

        Samples = SamplesOf(highest);
        var regression = new NestedRegression(Regressors(highest), outputs);
        foreach ((double[][] run, int[] lengths) in runs.Zip(unbroken))
        {
            for (int moment = 0; moment < lengths.Length; moment++)
            {
                if (lengths[moment] <= highest)
                    continue;

                Span<double> sample = regression.NextSample();
                Gather(run, moment, highest, sample);
                for (int output = 0; output < outputs; output++)
                    sample[Regressors(highest) + output] = run[output][moment];
            }
        }

        regression.Solve();
        double Criterion(int order) => Enumerable.Range(0, outputs)
            .Sum(output => Samples * Math.Log(regression.Residual(output, Regressors(order))) + Regressors(order) * Math.Log(Samples + 1));
        double[][] WeightsOf(int order) =>
            [.. Enumerable.Range(0, outputs).Select(output => regression.Coefficients(output, Regressors(order)))];
        _weights = [.. Enumerable.Range(0, Enumerable.Range(0, highest + 1).MinBy(Criterion) + 1).Select(WeightsOf)];
    }

    /// <summary>The earlier moments that a prediction uses.</summary>
    public int Order => _weights.Length - 1;

    /// <summary>The moments that it was fitted to.</summary>
    public int Samples { get; }

    /// <summary>Replaces each missing output by its prediction from the moments before. The inputs must all be there.</summary>
    public void Complete(double[][] series)
    {
        Span<double> regressors = stackalloc double[Regressors(Order)];
        for (int moment = 0; moment < series[0].Length; moment++)
        {
            int order = Math.Min(moment, Order);
            Gather(series, moment, order, regressors);
            for (int output = 0; output < _outputs; output++)
            {
                if (!double.IsNaN(series[output][moment]))
                    continue;

                double[] weights = _weights[order][output];
                series[output][moment] = System.Numerics.Tensors.TensorPrimitives.Dot(weights, regressors[..weights.Length]);
            }
        }
    }

    /// <summary>For each moment, how many in a row up to it have every value.</summary>
    private static int[] UnbrokenMoments(double[][] run)
    {
        var lengths = new int[run[0].Length];
        for (int moment = 0, length = 0; moment < lengths.Length; moment++)
        {
            length++;
            foreach (double[] values in run)
                length = double.IsNaN(values[moment]) ? 0 : length;
            lengths[moment] = length;
        }

        return lengths;
    }

    private int Regressors(int order) => 1 + _inputs + order * (_outputs + _inputs);

    private void Gather(double[][] series, int moment, int order, Span<double> regressors)
    {
        int next = 0;
        regressors[next++] = 1;
        for (int input = 0; input < _inputs; input++)
            regressors[next++] = series[_outputs + input][moment];
        for (int lag = 1; lag <= order; lag++)
        {
            foreach (double[] values in series)
                regressors[next++] = values[moment - lag];
        }
    }
}
