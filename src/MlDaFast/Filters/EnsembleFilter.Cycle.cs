using System.Numerics.Tensors;

namespace MlDaFast;

// The way of one row through the filter.
public sealed partial class EnsembleFilter
{
    private void Cycle(double time, ReadOnlySpan<double> reading, ReadOnlySpan<double> inputs)
    {
        double inflation = _inflation;
        if (RunRows > 0)
        {
            double length = Interval.Length[0];
            double steps = length == Model.TimeStep ? 1 : length / Model.TimeStep;
            Advance(steps);
            inflation = InflationOver(steps);
        }
        else
        {
            reading = WithoutSums(reading);
            if (!_hasBackground)
                DrawEnsemble(reading, key: 0, isFirstRow: true);
        }

        while (!TryAnalyse(reading, inflation))
            Restart(reading);

        if (_recovers && (_monitor.IsShocked || _monitor.HasJumped))
            _reliability.Upset();

        _reliability.EndRow(hasReading: _monitor.Present > 0, isLost: _recovers && _health.IsLost);
        Clock.Add(time, inputs);
        Rows++;
        RunRows++;
    }

    /// <summary>Inflation stands for the model's error, whose variance grows no faster than the interval.</summary>
    private double InflationOver(double steps) =>
        steps == 1 ? _inflation : steps > 1 && _inflation > 1 ? 1 + steps * (_inflation - 1) : Math.Pow(_inflation, Math.Min(steps, 1));

    /// <summary>A sum or a mean since the row before means nothing in a run's first row.</summary>
    private ReadOnlySpan<double> WithoutSums(ReadOnlySpan<double> reading)
    {
        for (int i = 0; i < reading.Length; i++)
            _firstReading[i] = Measurement.SpansInterval(i, Model) ? double.NaN : reading[i];

        return _firstReading;
    }

    private void DrawEnsemble(ReadOnlySpan<double> reading, long key, bool isFirstRow)
    {
        Ensemble.Fill(Setup.Climate.Start);
        if (_predicted == _sensor.Predicted)
            _sensor.Predict(Ensemble, Interval);

        Perturber.Start(Ensemble, _predicted, reading, key, isFirstRow);
    }

    private void Advance(double steps)
    {
        Smoother.Remember(Rows - 1);
        if (_memory is not null && IsSettling())
            _memory.Synchronise(Ensemble, Interval);
        else
            Stepper.Advance(Ensemble, Interval);

        if (_memory is { FellBack: true })
            _health = _health with { Fallbacks = _health.Fallbacks + 1 };

        if (_repair?.Repair(Ensemble, _mean, _memory, leastSound: 2, RunRows) is > 0 and int replaced)
            _health = _health with { Replaced = _health.Replaced + replaced };

        // The bounds wait until after the analysis, or a variable at rest on one would have no spread with which to leave it.
        Space?.Gather(Ensemble);
        Perturber.AddModelNoise(Smoother.Stack, RunRows, steps);
    }

    private bool IsSettling() => Rows <= Setup.Sync || RunRows - _lastRestart <= Math.Min(Setup.Sync, SettlingRows);

    private bool TryAnalyse(ReadOnlySpan<double> reading, double inflation)
    {
        // The smoother's rows from an earlier run are finished.
        Ensemble stack = RunRows > 0 ? Smoother.Stack : Ensemble;
        Predict();
        if (!_monitor.Inspect(reading, inflation, gated: !_monitor.IsLost, screened: true))
            return false;

        bool isLost = _monitor.IsLost || _monitor.HasJumped;
        if (_recovers && isLost)
        {
            Perturber.Widen(stack, RunRows, _monitor);
            Predict();
            if (!_monitor.Inspect(reading, inflation, gated: true, screened: false))
                return false;

            _health = _health with { Recoveries = _health.Recoveries + 1 };
            _monitor.Surprise = 0;
        }

        bool isSound = _monitor.Present == 0 || TryUpdate(stack, inflation);
        isSound = isSound && Summarise(reading, inflation);
        if (_split is null ? !isSound : _split.Sum(isSound ? 0 : 1) > 0)
            return false;

        _health = _health with
        {
            IsLost = isLost,
            LostRows = _health.LostRows + (isLost ? 1 : 0),
            Rejected = _health.Rejected + _monitor.Rejected,
            Glitches = _health.Glitches + _monitor.EndRow(reading),
        };
        return true;
    }

    private void Predict()
    {
        if (_predicted != _sensor.Predicted)
            return;

        _sensor.Predict(Ensemble, Interval);
        _extrapolation?.FillUndefined(Ensemble, _predicted, Interval);
    }

    private bool TryUpdate(Ensemble stack, double inflation)
    {
        bool isSound = true;
        if (RunRows > 0)
            Smoother.CancelInflation(inflation);

        try
        {
            long seed = Analysis is Etkf ? 0 : Perturber.AnalysisSeed(RunRows);
            Analysis.UpdateUnchecked(stack, _predicted, _monitor.Accepted, inflation, seed);
        }
        catch (NumericalException)
        {
            isSound = false;
        }

        _split?.Exchange(stack);
        return isSound;
    }

    /// <summary>Takes the mean; false if it has blown up.</summary>
    private bool Summarise(ReadOnlySpan<double> reading, double inflation)
    {
        if (Space is not null)
        {
            Space.Project(Ensemble);
            FollowTurns(reading);
        }

        // Where no reading holds the spread down, inflation would grow it without end, so there it is taken back.
        bool limitsSpread = (_recovers || _monitor.Missing > 0) && _monitor.Present > 0 && inflation > 1;
        _moments.Take(_mean, limitsSpread ? _variance : null);
        double[] variation = Setup.Climate.Variation;
        for (int variable = 0; variable < _mean.Length; variable++)
        {
            if (!(_recovers ? IsSound(variable) : double.IsFinite(_mean[variable])))
                return false;

            if (limitsSpread && _variance[variable] > 2 * variation[variable] * variation[variable])
                Kernels.Rows.ScaleSpread(Ensemble, variable, 1, 1 / Math.Sqrt(inflation));
        }

        if (Space is not null)
        {
            // Rounding alone can cross a bound.
            Space.Clamp(Ensemble);
            Space.Clamp(_mean);
        }

        return true;
    }

    /// <summary>Moves each measured periodic variable by whole turns to where its reading is.</summary>
    private void FollowTurns(ReadOnlySpan<double> reading)
    {
        for (int i = 0; i < reading.Length; i++)
        {
            double period = _monitor.PeriodOf(i);
            if (period == 0 || !double.IsFinite(_monitor.Accepted[i]) || Measurement.Operator.VariableOf(i) is not (>= 0 and int variable))
                continue;

            Span<double> values = Ensemble[variable];
            double mean = TensorPrimitives.Sum<double>(values) / values.Length;
            double shift = period * Math.Round((reading[i] - mean) / period);
            foreach (ref double value in values)
                value += shift;
        }
    }
}
