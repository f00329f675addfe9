using System.Numerics.Tensors;

namespace MlDaFast;

/// <summary>
/// One run of the filter that measures the error of short forecasts of the readings,
/// and its derivatives by each of a model family's numbers, as Gauss–Newton's normal equations.
/// </summary>
internal sealed class SensitivityPass
{
    /// <summary>The rows are cut into this many stretches, whose gradients differ by as much as the estimate is uncertain.</summary>
    private const int Stretches = 24;

    /// <summary>A follower this far from the mean, in typical variations, is no longer a derivative.</summary>
    private const double Strayed = 1e-3;

    /// <summary>A forecast has half its weight at these multiples of the usual squared error, and of the usual squared derivative.</summary>
    private const double UsualErrors = 2, UsualLeverages = 20;

    private readonly TrainingJob _job;
    private readonly HeldOut _heldOut;
    private readonly int _count, _leads;
    private readonly Stepper _stepper;
    private readonly Ensemble _followers, _forecasts;
    private readonly Ensemble? _inputs;
    private readonly Sensor _sensor;
    private readonly RidgeRegression _normal;
    private readonly double[] _reciprocalNudges, _samples;
    private readonly List<double> _logErrors = [];
    private double _totalLogError, _totalLogLeverage;

    /// <exception cref="NumericalException">The filter blew up.</exception>
    public SensitivityPass(TrainingJob job, HeldOut heldOut, IModelFamily family, double[] values, FilterSettings settings, int leads, int firstRow, int endRow)
    {
        var anchored = new RidgeRegression(values.Length, 1, Backend.Simd);
        Model model = family.Create(values);
        (_job, _heldOut, _count, _leads, _stepper) = (job, heldOut, values.Length, leads, family.CreateNudgedStepper(values, job.Options.Backend));
        (_followers, _forecasts) = (new(model.Dimension, _count + 1), new(model.Dimension, _count + 1));
        (_inputs, _sensor) = (model.InputCount > 0 ? new(model.InputCount, _count + 1) : null, new(job.Measurement, model.Dimension, _count + 1));
        _normal = new RidgeRegression(_count, 1, Backend.Simd);
        _reciprocalNudges = [.. Enumerable.Range(0, _count).Select(index => 1 / family.Nudge(index))];
        _samples = new double[Require.ArrayLength((long)leads * job.Measurement.Count * (_count + 1))];

        // A local filter has no one gain. Without it the estimate is still consistent, but takes more passes.
        bool follows = settings.Localization == 0;
        FilterSetup setup = job.Setup(model, settings) with { CustomAnalysis = follows ? members => new FollowingEtkf(job.Measurement, members, _followers) : null };
        EnsembleFilter filter = job.NewFilter(setup, firstRow);
        int stretch = Math.Max(leads, (endRow - firstRow) / Stretches);
        job.Run(filter, endRow - leads, null, (row, mean) =>
        {
            Recentre(mean, restart: !follows || !filter.IsReliable);
            if (row >= firstRow + heldOut.WarmUp && row % leads == 0 && AddForecast(row, filter.IsReliable) && follows)
                family.Anchor?.AddSamples(row, _followers, _reciprocalNudges, anchored);
            if ((endRow - leads - 1 - row) % stretch == 0)
                RunningGradients.Add(Gradient);
            _inputs?.Fill(job.Inputs(row));
            if (follows)
                _stepper.Step(_followers, _inputs);
        }, firstRow);
        Loss = _logErrors.Order().Take(3 * _logErrors.Count / 4).DefaultIfEmpty(double.PositiveInfinity).Average();
        model.Domain.Sum(_normal.Gram);
        RunningGradients.ForEach(gradient => model.Domain.Sum(gradient));
        if (Trace(anchored) is > 0 and double trace)
            TensorPrimitives.MultiplyAdd(anchored.Gram, Anchor.Share * Trace(_normal) / trace, _normal.Gram, _normal.Gram);
    }

    /// <summary>The mean logarithm of the forecasts' squared errors, without the worst quarter, where chance decides if the filter was lost.</summary>
    public double Loss { get; }

    /// <summary>Jᵀ r up to the end of each stretch.</summary>
    public List<double[]> RunningGradients { get; } = [];

    /// <summary>Jᵀ r.</summary>
    public double[] Gradient => _normal.Gram.Slice(_count * (_count + 1), _count).ToArray();

    public double MeanCurvature => Trace(_normal) / _count;

    /// <summary>An entry of Jᵀ J.</summary>
    public double Curvature(int first, int second) => _normal.Gram[Math.Max(first, second) * (_count + 1) + Math.Min(first, second)];

    private double Trace(RidgeRegression normal) => Enumerable.Range(0, _count).Sum(index => normal.Gram[index * (_count + 2)]);

    private void Recentre(ReadOnlySpan<double> mean, bool restart)
    {
        for (int variable = 0; variable < mean.Length && !restart; variable++)
        {
            Span<double> lanes = _followers[variable];
            restart = !(Math.Abs(lanes[^1] - lanes[0]) < Strayed * _job.Climate.Variation[variable]);
            TensorPrimitives.Add(lanes, mean[variable] - lanes[0], lanes);
        }

        if (restart)
            _followers.Fill(mean);
    }

    /// <summary>True if the forecast was an ordinary one, which kept most of its weight.</summary>
    private bool AddForecast(int start, bool reliable)
    {
        Domain domain = _stepper.Model.Domain;
        int width = _count + 1, length = 0;
        Span<double> sums = [0, 0, 0];
        _followers.CopyTo(_forecasts);
        for (int row = start + 1; row <= start + _leads; row++)
        {
            _inputs?.Fill(_job.Inputs(row - 1));
            _stepper.Step(_forecasts, _inputs);
            Ensemble predicted = _sensor.Predict(_forecasts);
            ReadOnlySpan<double> reading = _job.Readings[row];
            for (int column = 0; column < reading.Length; column++)
            {
                if (!double.IsFinite(reading[column]) || !domain.OwnsReading(column))
                    continue;
                ReadOnlySpan<double> lanes = predicted[column];
                Span<double> sample = _samples.AsSpan(length, width);
                double weight = 1 / _heldOut.Scales[column], error = sample[_count] = (reading[column] - lanes[0]) * weight, leverage = 0;
                for (int index = 0; index < _count; index++)
                {
                    double derivative = sample[index] = (lanes[index + 1] - lanes[0]) * _reciprocalNudges[index] * weight;
                    leverage += derivative * derivative;
                }

                (sums[0], sums[1], sums[2], length) = (sums[0] + 1, sums[1] + error * error, sums[2] + leverage, length + width);
            }
        }

        domain.Sum(sums);
        return sums[0] > 0 && Accumulate(_samples.AsSpan(0, length), sums[1] / sums[0], sums[2] / sums[0], reliable) > 0.5;
    }

    /// <summary>Weighs a forecast down if its error or its derivatives are far above the usual, as after a missed turn or an outlier.</summary>
    private double Accumulate(ReadOnlySpan<double> samples, double error, double leverage, bool reliable)
    {
        bool usable = reliable && double.IsFinite(error + leverage);
        _totalLogLeverage += usable ? Math.Log(leverage + 1e-300) : _totalLogLeverage / Math.Max(_logErrors.Count, 1);
        _logErrors.Add(Math.Log(error < 4 ? error + 1e-30 : 4));
        _totalLogError += _logErrors[^1];
        if (!usable)
            return 0;
        double usualError = Math.Exp(_totalLogError / _logErrors.Count), usualLeverage = Math.Exp(_totalLogLeverage / _logErrors.Count) + 1e-300;
        double weight = 1 / Math.Sqrt((1 + error / (UsualErrors * usualError)) * (1 + leverage / (UsualLeverages * usualLeverage)));
        for (int at = 0; at < samples.Length; at += _count + 1)
            TensorPrimitives.Multiply(samples.Slice(at, _count + 1), weight, _normal.NextSample());
        return weight;
    }
}
