using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>
/// All the randomness of a filter: its first ensemble, its model noise and its widening. Each draw is keyed by its row in the run
/// and its variable in the whole state, so the seed and the row count are the generator's whole state.
/// </summary>
internal sealed class Perturber : VariableBlocks
{
    private const double LeastFirstSpread = 0.3;

    /// <summary>A variable that starts at its reading is this much vaguer than the sensor, so that the reading counts only once.</summary>
    private const double VagueNoises = 10;

    private readonly FilterSetup _setup;
    private readonly SeededRandom _random;
    private readonly Domain _domain;
    private readonly ExactNoise? _exact;

    /// <summary>Each variable's model noise over one time step; null if there is none.</summary>
    private readonly double[]? _modelNoise;
    private readonly double[] _deviations;
    private Ensemble? _target;
    private SeededRandom _stream;

    public Perturber(FilterSetup setup)
        : base(setup.Model.Dimension, setup.Members, setup.Backend.Threads)
    {
        int dimension = setup.Model.Dimension;
        _setup = setup;
        _random = new(setup.Seed);
        _domain = setup.Model.Domain;
        _deviations = new double[dimension];
        _modelNoise = ModelNoiseOf(setup);
        if (setup.Settings.VariableNoise is not null && setup.Members > dimension && !_domain.IsSplit)
            _exact = new(dimension, setup.Members);
    }

    private enum Purpose
    {
        Start,
        ModelNoise,
        Widening,
        Analysis,
        Forecast,
    }

    public long AnalysisSeed(long row) => Stream(Purpose.Analysis, row).NextSeed();

    /// <summary>
    /// Adds the model noise of an interval of so many time steps, to the present states at the head of a smoother's stack.
    /// </summary>
    public void AddModelNoise(Ensemble stack, long row, double steps)
    {
        if (_modelNoise is not null)
            Add(stack, Stream(Purpose.ModelNoise, row), _modelNoise, Math.Sqrt(steps));
    }

    public void AddForecastNoise(Ensemble ensemble, long row, int lead, double steps = 1)
    {
        if (_modelNoise is not null)
            Add(ensemble, Stream(Purpose.Forecast, row).Fork(lead), _modelNoise, Math.Sqrt(steps));
    }

    /// <summary>
    /// Adds noise of a share of each variable's typical variation, and the whole of its jump to one that was seen to jump.
    /// </summary>
    public void Widen(Ensemble stack, long row, InnovationMonitor monitor)
    {
        Scale(_setup.Climate.Variation, monitor.RelativeError);
        for (int i = 0; monitor.HasJumped && i < _setup.Measurement.Count; i++)
        {
            if (monitor.IsJump(i) && _setup.Measurement.Operator.VariableOf(i) is >= 0 and int variable)
                _deviations[variable] = Math.Max(_deviations[variable], Math.Abs(monitor.Innovations[i]));
        }

        Add(stack, Stream(Purpose.Widening, row));
        if (monitor.HasJumped)
            _domain.Exchange(stack);
    }

    /// <summary>
    /// Spreads members around the rough first state, the wider the worse it fits the reading. Measured variables start at their readings.
    /// </summary>
    /// <param name="ensemble">Receives the members.</param>
    /// <param name="predicted">The reading that the first state would give.</param>
    /// <param name="reading">The row's values.</param>
    /// <param name="row">Keys the random numbers.</param>
    /// <param name="isFirstRow">Whether the run starts here, so that what the model says of its start applies.</param>
    public void Start(Ensemble ensemble, Ensemble predicted, ReadOnlySpan<double> reading, long row, bool isFirstRow)
    {
        Climate climate = _setup.Climate;
        Scale(_setup.IsRobust ? climate.FirstSpread : climate.Variation, Misfit(predicted, reading));
        for (int variable = 0; isFirstRow && variable < _deviations.Length; variable++)
            _deviations[variable] = _setup.Model.TraitsOf(variable).StartSpread ?? _deviations[variable];

        SeededRandom stream = Stream(Purpose.Start, row);
        if (_exact is null)
            Add(ensemble, stream);

        for (int i = 0; i < reading.Length; i++)
        {
            int variable = _setup.Measurement.Operator.VariableOf(i);
            if (variable < 0 || !IsPlausible(reading[i], variable) || (isFirstRow && _setup.Model.TraitsOf(variable).StartSpread >= 0))
                continue;

            double noise = _setup.Measurement.Noise.DeviationAt(i, reading[i]);
            if (_exact is null)
            {
                SeededRandom random = stream.Fork(_domain.WholeIndex(variable));
                foreach (ref double value in ensemble[variable])
                    value = reading[i] + Math.Min(noise, climate.Variation[variable]) * random.NextNormal();
            }
            else
            {
                ensemble[variable].Fill(reading[i]);
                _deviations[variable] = VagueNoises * noise;
            }
        }

        _exact?.Add(ensemble, _deviations, stream);
        _domain.Exchange(ensemble);
    }

    /// <summary>The noise is centred, so that it widens the ensemble without moving its mean.</summary>
    protected override unsafe void RunBlock(int firstVariable, int count)
    {
        int members = _target!.Members;
        int stride = _target.Stride;
        fixed (double* rows = _target)
        {
            for (int variable = firstVariable; variable < firstVariable + count; variable++)
            {
                SeededRandom random = _stream.Fork(_domain.WholeIndex(variable));
                double deviation = _deviations[variable];
                double total = 0;
                double* row = rows + (nint)variable * stride;
                for (int member = 0; member < members; member++)
                {
                    double noise = deviation * random.NextNormal();
                    row[member] += noise;
                    total += noise;
                }

                double shift = -total / members;
                Rows.ScaleAndShift(row, 1, stride, 1, &shift, row);
            }
        }
    }

    private static double[]? ModelNoiseOf(FilterSetup setup)
    {
        FilterSettings settings = setup.Settings;
        if (!(settings.ModelNoise > 0 || settings.RelativeNoise > 0 || settings.VariableNoise?.Any(noise => noise > 0) == true))
            return null;

        var deviations = new double[setup.Model.Dimension];
        for (int variable = 0; variable < deviations.Length; variable++)
        {
            // A sum over the interval errs only through the variables that it gathers.
            double relative = (settings.RelativeNoise ?? 0) * setup.Climate.Variation[variable];
            double common = setup.Model.TraitsOf(variable).IsAccumulator ? 0 : Join(settings.ModelNoise ?? 0, relative);
            deviations[variable] = Join(settings.VariableNoise?[setup.Model.Domain.WholeIndex(variable)] ?? 0, common);
        }

        return deviations;
    }

    private static double Join(double first, double second) => first == 0 ? second : double.Hypot(first, second);

    /// <summary>How far the first state's readings are from the real ones, in typical variations, from the least spread to 1.</summary>
    private double Misfit(Ensemble predicted, ReadOnlySpan<double> reading)
    {
        Span<double> sums = [0, 0];
        for (int i = 0; i < reading.Length; i++)
        {
            double error = StateSpace.Wrap(reading[i] - predicted[i][0], _setup.Measurement.PeriodOf(i, _setup.Model) ?? 0);
            double relative = error / _setup.Climate.ReadingVariation[i];
            if (!double.IsFinite(relative) || !_domain.OwnsReading(i))
                continue;

            sums[0] += Math.Min(relative * relative, 4);
            sums[1]++;
        }

        _domain.Sum(sums);
        return sums[1] > 0 ? Math.Clamp(Math.Sqrt(sums[0] / sums[1]), LeastFirstSpread, 1) : 1;
    }

    private bool IsPlausible(double value, int variable)
    {
        double gate = _setup.Settings.Gate is > 0 and double limit ? 2 * limit
            : _setup.Settings.Recovery == true ? InnovationMonitor.ImpossibleVariations : double.MaxValue;
        double distance = Math.Abs(value - _setup.Climate.Start[variable]);
        double variation = _setup.Climate.Variation[variable];
        return distance / variation <= gate && !(_setup.IsRobust && GlitchScreen.IsFill(value, distance, variation));
    }

    private void Scale(double[] deviations, double factor)
    {
        for (int variable = 0; variable < deviations.Length; variable++)
            _deviations[variable] = factor * deviations[variable];
    }

    private void Add(Ensemble ensemble, SeededRandom stream, double[] deviations, double factor)
    {
        Scale(deviations, factor);
        Add(ensemble, stream);
    }

    private void Add(Ensemble ensemble, SeededRandom stream)
    {
        if (_exact is not null)
        {
            _exact.Add(ensemble, _deviations, stream);
            return;
        }

        _target = ensemble;
        _stream = stream;
        RunBlocks();
    }

    private SeededRandom Stream(Purpose purpose, long row) => _random.Fork((long)purpose).Fork(row);
}
