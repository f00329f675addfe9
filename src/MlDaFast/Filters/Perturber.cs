using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>
/// All the randomness of a filter: its first ensemble, its model noise and its widening. Each draw is keyed by
/// its row and its variable in the whole state, so the seed and the row count are the generator's whole state.
/// </summary>
internal sealed class Perturber(FilterSetup setup) : VariableBlocks(setup.Model.Dimension, setup.Members, setup.Backend.Threads)
{
    private const double LeastFirstSpread = 0.3;

    private readonly SeededRandom _random = new(setup.Seed);
    private readonly Domain _domain = setup.Model.Domain;
    private readonly double[] _variation = setup.Climate.Variation;
    private (Ensemble Ensemble, SeededRandom Stream, double Absolute, double Relative) _addition;

    private enum Purpose
    {
        Start,
        ModelNoise,
        Widening,
        Analysis,
        Forecast,
    }

    public long AnalysisSeed(long row) => Stream(Purpose.Analysis, row).NextSeed();

    public void AddModelNoise(Ensemble ensemble, long row) => AddModelNoise(ensemble, Stream(Purpose.ModelNoise, row));

    public void AddForecastNoise(Ensemble ensemble, long row, int lead) => AddModelNoise(ensemble, Stream(Purpose.Forecast, row).Fork(lead));

    /// <summary>Adds noise of a share of each variable's typical variation.</summary>
    public void Widen(Ensemble ensemble, long row, double share) => Add(ensemble, Stream(Purpose.Widening, row), 0, share);

    /// <summary>
    /// Spreads members around the rough first state, the wider the worse it fits the reading. Measured variables start at their readings.
    /// </summary>
    public void Start(Ensemble ensemble, Sensor sensor, ReadOnlySpan<double> reading, long row)
    {
        ensemble.Fill(setup.Climate.Start);
        Ensemble predicted = sensor.Predict(ensemble);
        Span<double> misfit = [0, 0];
        for (int i = 0; i < reading.Length; i++)
        {
            double relative = (reading[i] - predicted[i][0]) / setup.Climate.ReadingVariation[i];
            if (double.IsFinite(relative) && _domain.OwnsReading(i))
                (misfit[0], misfit[1]) = (misfit[0] + Math.Min(relative * relative, 4), misfit[1] + 1);
        }

        _domain.Sum(misfit);
        double spread = misfit[1] > 0 ? Math.Clamp(Math.Sqrt(misfit[0] / misfit[1]), LeastFirstSpread, 1) : 1;
        SeededRandom stream = Stream(Purpose.Start, row);
        Add(ensemble, stream, 0, spread);

        double gate = setup.Settings.Gate is > 0 and double limit ? 2 * limit
            : setup.Settings.Recovery == true ? InnovationMonitor.ImpossibleVariations : double.MaxValue;
        for (int i = 0; i < reading.Length; i++)
        {
            int variable = setup.Measurement.Operator.VariableOf(i);
            if (variable < 0 || !(Math.Abs(reading[i] - setup.Climate.Start[variable]) / _variation[variable] <= gate))
                continue;
            SeededRandom random = stream.Fork(_domain.WholeIndex(variable));
            foreach (ref double value in ensemble[variable])
                value = reading[i] + Math.Min(setup.Measurement.Noise.Deviation(i), _variation[variable]) * random.NextNormal();
        }

        _domain.Exchange(ensemble);
    }

    /// <summary>The noise is centred, so that it widens the ensemble without moving its mean.</summary>
    protected override unsafe void RunBlock(int firstVariable, int count)
    {
        (Ensemble ensemble, SeededRandom stream, double absolute, double relative) = _addition;
        int members = ensemble.Members, stride = ensemble.Stride;
        fixed (double* rows = ensemble)
        {
            for (int variable = firstVariable; variable < firstVariable + count; variable++)
            {
                SeededRandom random = stream.Fork(_domain.WholeIndex(variable));
                double own = relative * _variation[variable], deviation = absolute == 0 ? own : double.Hypot(absolute, own), total = 0;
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

    private void AddModelNoise(Ensemble ensemble, SeededRandom stream)
    {
        if (setup.Settings.ModelNoise > 0 || setup.Settings.RelativeNoise > 0)
            Add(ensemble, stream, setup.Settings.ModelNoise ?? 0, setup.Settings.RelativeNoise ?? 0);
    }

    private void Add(Ensemble ensemble, SeededRandom stream, double absolute, double relative)
    {
        _addition = (ensemble, stream, absolute, relative);
        RunBlocks();
    }

    private SeededRandom Stream(Purpose purpose, long row) => _random.Fork((long)purpose).Fork(row);
}
