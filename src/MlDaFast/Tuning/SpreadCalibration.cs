namespace MlDaFast;

/// <summary>
/// Finds the factor on an ensemble forecast's spread, at each lead, with which its 90% intervals cover 90% of the readings.
/// A filter's noise is white, and knows nothing of an error that keeps its sign from row to row.
/// </summary>
internal sealed class SpreadCalibration
{
    private const double Coverage = 1 - 2 * ReadingInterval.Tail;
    private const double LeastFactor = 0.05;
    private const double MostFactor = 1e3;

    /// <summary>Where the sensor's noise is most of an interval, the last hundredths of coverage would take a huge factor.</summary>
    private const double ToleratedShortfall = 0.025;

    /// <summary>Each block of leads is this many times as long as the one before: spread and error part most quickly at first.</summary>
    private const double BlockGrowth = 1.8;

    /// <summary>
    /// Overlapping forecasts fail together, so the rows must hold many whole ones, even if that reaches before the held-out rows.
    /// </summary>
    private const int SeparateForecasts = 30;

    /// <summary>The forecasts that reach the last lead, and all the forecasts, of a small system.</summary>
    private const int LongForecasts = 32;

    /// <summary>The last factor holds for all later leads.</summary>
    private const int MostLeads = 1500;

    private const int MostForecasts = 512;

    /// <summary>A field has readings to spare. Only about this many are kept from one forecast in one block.</summary>
    private const int MostValuesPerBlock = 512;

    private readonly TrainingJob _job;
    private readonly int[] _blockEnds;
    private readonly List<double>[] _needed;
    private readonly int[] _forecasts;

    private SpreadCalibration(TrainingJob job, int leads)
    {
        List<int> ends = [1];
        while (ends[^1] < leads)
            ends.Add(BlockGrowth * ends[^1] > 0.8 * leads ? leads : (int)Math.Ceiling(BlockGrowth * ends[^1]));

        _job = job;
        _blockEnds = [.. ends];
        _needed = [.. ends.Select(_ => new List<double>())];
        _forecasts = new int[ends.Count];
    }

    /// <summary>The factor at each lead; none if the filter fails.</summary>
    /// <param name="job">The recording.</param>
    /// <param name="heldOut">The held-out rows.</param>
    /// <param name="setup">The filter.</param>
    /// <param name="model">What forecasts. If it has a reservoir, that was trained without the held-out rows.</param>
    /// <param name="carryOver">What shifts its first leads.</param>
    public static double[] Find(TrainingJob job, HeldOut heldOut, FilterSetup setup, Model model, CarryOver? carryOver)
    {
        try
        {
            int valid = heldOut.ValidLeads(
                job.Guide is null || CorrectedModel.HasMemory(model) ? heldOut.Filter(setup) : new Track(job.Guide), model);
            int longest = Math.Clamp(job.Rows / job.Recording.RunStarts.Count / 3, 1, MostLeads);
            int leads = valid < heldOut.LongestHorizon ? 5 * valid / 4 : 2 * valid;
            if (job.Guide is not null)
            {
                leads = valid < heldOut.LongestHorizon
                    ? Math.Max(leads, Math.Min(job.Given.Training.Horizon ?? 0, 4 * valid))
                    : job.Given.Training.Horizon ?? leads;
            }

            // A few fitted numbers flatter no rows in particular, so all of them serve.
            leads = Math.Clamp(leads, 1, longest);
            int earliest = Math.Min(heldOut.FitRow + 2 * heldOut.WarmUp, heldOut.FirstRow);
            int firstStart = job.Guide is not null && !CorrectedModel.HasMemory(model)
                ? heldOut.FitRow + heldOut.WarmUp / 2
                : Math.Clamp(heldOut.EndRow - SeparateForecasts * leads, earliest, heldOut.FirstRow);

            var calibration = new SpreadCalibration(job, leads);
            int firstRow = Math.Max(heldOut.FitRow, firstStart - 2 * heldOut.WarmUp);
            EnsembleFilter filter = job.NewFilter(setup with { Sync = heldOut.WarmUp / 2 }, firstRow);
            calibration.Forecast(new Forecaster(filter, model) { CarryOver = carryOver }, firstRow, firstStart);
            return calibration.Factors(model.Domain, heldOut.EndRow - firstStart);
        }
        catch (NumericalException)
        {
            return [];
        }
    }

    /// <summary>Short leads can be sampled far more often for the same work, so only some forecasts go on to the later blocks.</summary>
    private void Forecast(Forecaster forecaster, int firstRow, int firstStart)
    {
        Model model = forecaster.Model;
        ForecastRun run = forecaster.CreateMemberRun(calibrated: false);
        var evaluator = new ForecastEvaluator(run, _job.Measurement, _job.Recording);
        var sorted = new double[forecaster.Filter.Ensemble.Members];
        int leads = _blockEnds[^1];
        int span = Math.Max(_job.Rows - firstStart - (leads + 1) / 2, 1);
        int readings = (int)model.Domain.Sum(Enumerable.Range(0, _job.Measurement.Count).Count(model.Domain.OwnsReading));
        int longForecasts = Math.Clamp(4 * LongForecasts / readings, 8, LongForecasts);
        int count = Math.Min(span, Math.Max(longForecasts, MostForecasts / readings));
        for (int index = 0, row = firstRow; index < count; index++)
        {
            _job.Options.Cancellation.ThrowIfCancellationRequested();
            int start = firstStart + (int)((long)index * span / count);
            for (; row <= start; row++)
                forecaster.Assimilate(_job.Recording, row);

            // Every second forecast goes twice as far as its neighbours, every fourth four times, and so on.
            long share = index == 0 ? count : index & -index;
            int reach = (int)Math.Min(leads, Math.Max(2L * leads * longForecasts * share / count, 8));
            run.Start();
            evaluator.Begin(start);
            for (int block = 0, lead = 1; block < _blockEnds.Length && _blockEnds[block] <= reach && evaluator.IsWithinRun(0); block++)
            {
                int every = Math.Max((_blockEnds[block] - lead + 1) / Math.Clamp(MostValuesPerBlock / readings, 1, 16), 1);
                _forecasts[block]++;
                for (; lead <= _blockEnds[block]; lead++)
                {
                    evaluator.Advance();
                    if ((_blockEnds[block] - lead) % every == 0)
                        AddNeeded(evaluator, sorted, _needed[block]);
                }
            }
        }
    }

    /// <summary>Adds the factor that each reading would have needed to fall inside its interval.</summary>
    private void AddNeeded(ForecastEvaluator evaluator, double[] sorted, List<double> needed)
    {
        for (int column = 0; column < _job.Measurement.Count; column++)
        {
            double observed = evaluator.Observed(0, column);
            if (double.IsNaN(observed) || !evaluator.Run.Model.Domain.OwnsReading(column))
                continue;

            evaluator.Predicted[column].CopyTo(sorted);
            Quantiles.Sort(sorted);
            double median = Quantiles.OfSorted(sorted, 0.5);
            double edge = Quantiles.OfSorted(sorted, observed > median ? 1 - ReadingInterval.Tail : ReadingInterval.Tail);
            double noise = ReadingInterval.HalfWidth * _job.Measurement.Noise.DeviationAt(column, edge);
            double beyondNoise = (observed - median) * (observed - median) - noise * noise;
            double factor = beyondNoise <= 0 ? 0 : Math.Sqrt(beyondNoise) / Math.Abs(edge - median);
            if (!double.IsNaN(factor))
                needed.Add(Math.Min(factor, MostFactor));
        }
    }

    private double[] Factors(Domain domain, int rows)
    {
        var middles = new double[_blockEnds.Length];
        var factors = new double[_blockEnds.Length];
        for (int block = 0; block < factors.Length; block++)
        {
            double[] needed = domain.Gather([.. _needed[block]]);
            double independent =
                Math.Min(_forecasts[block], 1 + 2.0 * rows / _blockEnds[block]) * Math.Sqrt(domain.WholeVariables / 3.0 + 1);
            middles[block] = ((block > 0 ? _blockEnds[block - 1] : 0) + 1 + _blockEnds[block]) / 2.0;
            factors[block] = needed.Length > 0 ? Covering(needed, independent) : block > 0 ? factors[block - 1] : 1;
        }

        return [.. Enumerable.Range(1, _blockEnds[^1]).Select(lead => Interpolate(middles, factors, lead))];
    }

    /// <summary>
    /// The factor nearest to 1 whose coverage is as good as these few forecasts can tell. Where the sensor's noise alone covers the
    /// readings, they say nothing of the spread, and it is left as the filter has it.
    /// </summary>
    private static double Covering(double[] needed, double independent)
    {
        Array.Sort(needed);
        double doubt = Math.Sqrt(Coverage * (1 - Coverage) / independent);
        double At(double coverage) => needed[(int)Math.Min(coverage * needed.Length, needed.Length - 1)];

        bool isShort = At(Coverage - Math.Max(doubt, ToleratedShortfall)) > 1;
        double factor = isShort ? At(Coverage + doubt / 2) : At(Coverage + 2 * doubt) < 1 ? At(Coverage + doubt) : 1;
        return Math.Clamp(factor, LeastFactor, MostFactor);
    }

    private static double Interpolate(double[] middles, double[] factors, int lead)
    {
        int after = Array.FindIndex(middles, middle => middle >= lead);
        return after <= 0
            ? factors[after == 0 ? 0 : ^1]
            : double.Lerp(factors[after - 1], factors[after], (lead - middles[after - 1]) / (middles[after] - middles[after - 1]));
    }
}
