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

    private const int RowsPerAnchor = 7;

    /// <summary>A follower this far from the mean, in typical variations, is no longer a derivative.</summary>
    private const double Strayed = 1e-3;

    /// <summary>A forecast has half its weight at these multiples of the usual squared error, and of the usual squared derivative.</summary>
    private const double UsualErrors = 2, UsualLeverages = 20;

    /// <summary>
    /// Followers must stay very near the mean. Without them a larger nudge is safe,
    /// and keeps the ranks' different rounding out of the result.
    /// </summary>
    private const double FollowedNudge = 1e-8, LocalNudge = 1e-5;

    private readonly TrainingJob _job;
    private readonly HeldOut _heldOut;
    private readonly int _count, _leads;
    private readonly Stepper _stepper;
    private readonly Ensemble _followers, _forecasts;
    private readonly Ensemble? _inputs;
    private readonly Sensor _sensor;
    private readonly RidgeRegression _normal;
    private readonly double _nudge;
    private readonly double[] _samples;
    private readonly List<double> _logErrors = [];
    private double _totalLogError, _totalLogLeverage;

    /// <exception cref="NumericalException">The filter blew up.</exception>
    public SensitivityPass(TrainingJob job, HeldOut heldOut, IModelFamily family, double[] values, FilterSettings settings, int leads, int firstRow, int endRow)
    {
        var anchored = new RidgeRegression(values.Length, 1, Backend.Simd);
        Model model = family.Create(values);

        // A local filter has no one gain. Without it the estimate is still consistent, but takes more passes.
        bool follows = settings.Localization == 0;
        _nudge = follows ? FollowedNudge : LocalNudge;
        (_job, _heldOut, _count, _leads, _stepper) = (job, heldOut, values.Length, leads, family.CreateNudgedStepper(values, _nudge, job.Options.Backend));
        (_followers, _forecasts) = (new(model.Dimension, _count + 1), new(model.Dimension, _count + 1));
        (_inputs, _sensor) = (model.InputCount > 0 ? new(model.InputCount, _count + 1) : null, new(job.Measurement, model.Dimension, _count + 1));
        _normal = new RidgeRegression(_count, 1, Backend.Simd);
        _samples = new double[Require.ArrayLength((long)leads * job.Measurement.Count * (_count + 1))];

        Func<int, Analysis>? analysis = follows ? members => new FollowingEtkf(job.Measurement, members, _followers) : null;
        FilterSetup setup = job.Setup(model, settings) with { CustomAnalysis = analysis };
        EnsembleFilter filter = job.NewFilter(setup, firstRow);
        int stretch = Math.Max(leads, (endRow - firstRow) / Stretches);
        job.Run(filter, endRow - leads, null, (row, mean) =>
        {
            Recentre(mean, restart: !follows || !filter.IsReliable);
            if (row >= firstRow + heldOut.WarmUp && row % leads == 0)
                AddForecast(row, filter.IsReliable);
            if (row >= firstRow + heldOut.WarmUp && row % RowsPerAnchor == 0 && follows && filter.IsReliable)
                family.Anchor?.AddSamples(row, _followers, _nudge, anchored);
            if ((endRow - leads - 1 - row) % stretch == 0)
                Running.Add(Pooled(_normal));
            _inputs?.Fill(job.Inputs(row));
            if (follows)
                _stepper.Step(_followers, _inputs);
        }, firstRow);
        Loss = _logErrors.Order().Take(3 * _logErrors.Count / 4).DefaultIfEmpty(double.PositiveInfinity).Average();
        (NormalEquations fit, NormalEquations anchor) = (Pooled(_normal), Pooled(anchored));
        Equations = anchor.MeanCurvature > 0 ? fit.Plus(Anchor.Share * fit.MeanCurvature / anchor.MeanCurvature, anchor) : fit;
    }

    /// <summary>The mean logarithm of the forecasts' squared errors, without the worst quarter, where chance decides if the filter was lost.</summary>
    public double Loss { get; }

    /// <summary>The equations of all the rows, with the anchor's.</summary>
    public NormalEquations Equations { get; }

    /// <summary>The equations up to the end of each stretch.</summary>
    public List<NormalEquations> Running { get; } = [];

    private NormalEquations Pooled(RidgeRegression samples)
    {
        double[] gram = [.. samples.Gram];
        _stepper.Model.Domain.Sum(gram);
        return new(gram, _count);
    }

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

    private void AddForecast(int start, bool reliable)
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
                double weight = 1 / _heldOut.Scales[column], slope = weight / _nudge, leverage = 0;
                double error = sample[_count] = (reading[column] - lanes[0]) * weight;
                for (int index = 0; index < _count; index++)
                {
                    double derivative = sample[index] = (lanes[index + 1] - lanes[0]) * slope;
                    leverage += derivative * derivative;
                }

                (sums[0], sums[1], sums[2], length) = (sums[0] + 1, sums[1] + error * error, sums[2] + leverage, length + width);
            }
        }

        domain.Sum(sums);
        if (sums[0] > 0)
            Accumulate(_samples.AsSpan(0, length), sums[1] / sums[0], sums[2] / sums[0], reliable);
    }

    /// <summary>Weighs a forecast down if its error or its derivatives are far above the usual, as after a missed turn or an outlier.</summary>
    private void Accumulate(ReadOnlySpan<double> samples, double error, double leverage, bool reliable)
    {
        bool usable = reliable && double.IsFinite(error + leverage);
        _totalLogLeverage += usable ? Math.Log(leverage + 1e-300) : _totalLogLeverage / Math.Max(_logErrors.Count, 1);
        _logErrors.Add(Score.LogError(error));
        _totalLogError += _logErrors[^1];
        if (!usable)
            return;
        double usualError = Math.Exp(_totalLogError / _logErrors.Count), usualLeverage = Math.Exp(_totalLogLeverage / _logErrors.Count) + 1e-300;
        double weight = 1 / Math.Sqrt((1 + error / (UsualErrors * usualError)) * (1 + leverage / (UsualLeverages * usualLeverage)));
        for (int at = 0; at < samples.Length; at += _count + 1)
            TensorPrimitives.Multiply(samples.Slice(at, _count + 1), weight, _normal.NextSample());
    }
}
