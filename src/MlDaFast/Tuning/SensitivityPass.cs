using System.Numerics.Tensors;

namespace MlDaFast;

/// <summary>What a <see cref="SensitivityPass"/> measured.</summary>
/// <param name="Loss">The mean logarithm of the forecasts' squared errors, without the worst quarter, where chance decides.</param>
/// <param name="Equations">The equations of all the rows.</param>
/// <param name="Stretches">Those of each stretch of them.</param>
internal sealed record Sensitivities(double Loss, NormalEquations Equations, NormalEquations[] Stretches);

/// <summary>
/// One run of a field's ensemble filter that measures the error of short forecasts of the readings,
/// and its derivatives by each of a model family's numbers, as Gauss–Newton's normal equations.
/// </summary>
internal sealed class SensitivityPass
{
    /// <summary>The rows are cut into this many stretches, whose gradients differ by as much as the estimate is uncertain.</summary>
    private const int Stretches = 24;

    /// <summary>
    /// Long passes are made in parts that can run side by side. Each needs a warm-up, and is at least this many of them long.
    /// </summary>
    private const int WarmUpsPerPart = 12;

    /// <summary>A follower this far from the mean, in typical variations, is no longer a derivative.</summary>
    private const double Strayed = 1e-3;

    /// <summary>A forecast has half its weight at this multiple of the usual squared error.</summary>
    private const double UsualErrors = 2;

    /// <summary>The same for its squared derivatives.</summary>
    private const double UsualLeverages = 20;

    /// <summary>Followers must stay very near the mean.</summary>
    private const double FollowedNudge = 1e-8;

    /// <summary>Without them a larger nudge is safe, and keeps the ranks' different rounding out of the result.</summary>
    private const double LocalNudge = 1e-5;

    private readonly TrainingJob _job;
    private readonly int _count;
    private readonly int _leads;
    private readonly FreeRun _run;
    private readonly ForecastEvaluator _evaluator;
    private readonly Ensemble _followers;
    private readonly StepInterval _interval;
    private readonly RidgeRegression _normal;
    private readonly double _nudge;
    private readonly double[] _samples;
    private readonly List<double> _logErrors = [];
    private readonly List<NormalEquations> _stretches = [];
    private double _totalLogError;
    private double _totalLogLeverage;

    private SensitivityPass(
        TrainingJob job, IModelFamily family, double[] values, FilterSettings settings, int leads, Range rows, int warmUp, int stretches)
    {
        // A local filter has no one gain. Without it the estimate is still consistent, but takes more passes.
        bool follows = settings.Localization == 0;
        Model model = family.Create(values);
        _job = job;
        _count = values.Length;
        _leads = leads;
        _nudge = follows ? FollowedNudge : LocalNudge;
        _run = new FreeRun(
            new Nudged(model, family.CreateNudgedStepper(values, _nudge, job.Options.Backend)), _count + 1, job.Options.Backend);
        _evaluator = new ForecastEvaluator(_run, job.Measurement, job.Recording);
        _followers = new(model.Dimension, _count + 1);
        _interval = new StepInterval(model, _count + 1);
        _normal = new RidgeRegression(_count, 1, Backend.Simd);
        _samples = new double[Require.ArrayLength((long)leads * job.Measurement.Count * (_count + 1))];

        int firstRow = rows.Start.Value;
        int endRow = rows.End.Value - leads;
        int stretch = Math.Max(leads, (rows.End.Value - firstRow) / stretches);
        NormalEquations? before = null;
        Func<int, Analysis>? analysis = follows ? members => new FollowingEtkf(job.Measurement, members, _followers, _interval) : null;
        EnsembleFilter filter = job.NewFilter(job.Setup(model, settings) with { CustomAnalysis = analysis }, firstRow);
        job.Run(filter, endRow, null, (row, mean) =>
        {
            Recentre(mean, restart: !follows || !filter.IsReliable || filter.RunRows == 1);
            bool hasSettled = row >= firstRow + warmUp && filter.RunRows > Math.Min(warmUp, job.Rows / job.Recording.RunStarts.Count / 8);
            if (hasSettled && row % leads == 0)
                AddForecast(row, filter.IsReliable);
            else if (follows)
                StepFollowers(row);
            if ((endRow - 1 - row) % stretch != 0)
                return;

            NormalEquations running = Pooled();
            _stretches.Add(before is null ? running : running.Plus(-1, before));
            before = running;
        }, firstRow);
    }

    /// <exception cref="NumericalException">The filter blew up.</exception>
    public static Sensitivities Run(
        TrainingJob job, IModelFamily family, double[] values, FilterSettings settings, int leads, Range rows, int warmUp)
    {
        int length = rows.End.Value - rows.Start.Value - warmUp;
        int parts = Defaults.IsLarge(job.Model) ? 1 : Math.Clamp(length / Math.Max(WarmUpsPerPart * warmUp, 1), 1, 2);
        var passes = new SensitivityPass[parts];
        Kernels.Workers.Run(parts, job.SideBySide, (part, _) =>
        {
            Range own = (rows.Start.Value + part * length / parts)..(rows.Start.Value + warmUp + (part + 1) * length / parts);
            passes[part] = new(job, family, values, settings, leads, own, warmUp, Stretches / parts);
        });

        double[] logErrors = [.. passes.SelectMany(pass => pass._logErrors).Order()];
        double loss = logErrors.Take(3 * logErrors.Length / 4).DefaultIfEmpty(double.PositiveInfinity).Average();
        NormalEquations all = passes.Select(pass => pass.Pooled()).Aggregate((sum, part) => sum.Plus(1, part));
        return new(loss, all, [.. passes.SelectMany(pass => pass._stretches)]);
    }

    private NormalEquations Pooled()
    {
        double[] gram = [.. _normal.Gram];
        _run.Model.Domain.Sum(gram);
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

    /// <summary>Takes the followers to the next row, which is also the first lead of a forecast from here.</summary>
    private void StepFollowers(int row)
    {
        _followers.CopyTo(_run.States);
        _evaluator.Begin(row);
        _evaluator.Step();
        _run.States.CopyTo(_followers);
        _interval.Fill(_job.Recording, row + 1);
    }

    private void AddForecast(int start, bool reliable)
    {
        Domain domain = _run.Model.Domain;
        int length = 0;
        Span<double> sums = [0, 0, 0];
        for (int lead = 0; lead < _leads; lead++)
        {
            if (lead == 0)
                StepFollowers(start);
            else
                _evaluator.Step();

            _evaluator.Predict();
            for (int column = 0; column < _job.Scales.Length; column++)
            {
                double observed = _evaluator.Observed(0, column);
                if (double.IsNaN(observed) || !domain.OwnsReading(column))
                    continue;

                ReadOnlySpan<double> lanes = _evaluator.Predicted[column];
                Span<double> derivatives = _samples.AsSpan(length, _count);
                double error = (observed - lanes[0]) / _job.Scales[column];
                TensorPrimitives.Subtract(lanes[1..], lanes[0], derivatives);
                TensorPrimitives.Multiply(derivatives, 1 / (_job.Scales[column] * _nudge), derivatives);
                _samples[length + _count] = error;
                sums[0]++;
                sums[1] += error * error;
                sums[2] += TensorPrimitives.SumOfSquares<double>(derivatives);
                length += _count + 1;
            }
        }

        domain.Sum(sums);
        if (sums[0] > 0)
            Accumulate(_samples.AsSpan(0, length), sums[1] / sums[0], sums[2] / sums[0], reliable);
    }

    /// <summary>
    /// Weighs a forecast down if its error or its derivatives are far above the usual, as after a missed turn or an outlier.
    /// </summary>
    private void Accumulate(ReadOnlySpan<double> samples, double error, double leverage, bool reliable)
    {
        bool usable = reliable && double.IsFinite(error + leverage);
        _totalLogLeverage += usable ? Math.Log(leverage + 1e-300) : _totalLogLeverage / Math.Max(_logErrors.Count, 1);
        _logErrors.Add(Score.LogError(error));
        _totalLogError += _logErrors[^1];
        if (!usable)
            return;

        double usualError = Math.Exp(_totalLogError / _logErrors.Count);
        double usualLeverage = Math.Exp(_totalLogLeverage / _logErrors.Count) + 1e-300;
        double weight = 1 / Math.Sqrt((1 + error / (UsualErrors * usualError)) * (1 + leverage / (UsualLeverages * usualLeverage)));
        for (int at = 0; at < samples.Length; at += _count + 1)
            TensorPrimitives.Multiply(samples.Slice(at, _count + 1), weight, _normal.NextSample());
    }

    /// <summary>A model whose members each step with their own numbers.</summary>
    private sealed class Nudged(Model model, Stepper stepper) : Model(model.Dimension, model.TimeStep, model.InputCount, model.Grid)
    {
        public override InputHold Hold => model.Hold;

        internal override Domain Domain => model.Domain;

        internal override bool UsesTime => model.UsesTime;

        public override VariableTraits TraitsOf(int variable) => model.TraitsOf(variable);

        public override void GetStart(Span<double> state, long seed = 0) => model.GetStart(state, seed);

        public override Stepper CreateStepper(int members, Backend? backend = null) => stepper;
    }
}
