namespace MlDaFast;

// What the filter does when its whole ensemble has blown up.
public sealed partial class EnsembleFilter
{
    /// <summary>
    /// A filter that must start afresh this many times with no calm spell between has a fault that waiting will not mend.
    /// </summary>
    private const int MostRestarts = 6;
    private const int CalmRows = 10;

    /// <summary>A state this many typical variations from the start has blown up, though it is still finite.</summary>
    private const double Absurd = 1e8;

    /// <summary>The row of this run at which the ensemble was last drawn.</summary>
    private long _lastRestart;
    private int _restarts;

    private void Restart(ReadOnlySpan<double> reading)
    {
        _restarts = RunRows - _lastRestart > CalmRows ? 1 : _restarts + 1;
        _lastRestart = RunRows;
        if (_recovers && _restarts <= MostRestarts)
        {
            StartAfresh(reading);
            _health = _health with { Recoveries = _health.Recoveries + 1 };
            return;
        }

        NumericalException failure = BlownUp();
        if (_recovers)
        {
            // A live service can then go on, once whatever caused this has passed.
            StartAfresh(reading: []);
            _moments.Take(_mean);
            _restarts = 1;
            _health = _health with { IsLost = true };
        }

        throw failure;
    }

    private void StartAfresh(ReadOnlySpan<double> reading)
    {
        DrawEnsemble(reading, RunRows + _restarts, isFirstRow: false);
        if (RunRows > 0)
            Smoother.Reset();

        _memory?.Forget();
        _reliability.Upset();
        _monitor.Screen?.StartRun();
        _monitor.Surprise = 0;
    }

    private NumericalException BlownUp()
    {
        double[] lastMean = [.. _mean];
        _moments.Take(_mean);
        int culprit = Enumerable.Range(0, _mean.Length).FirstOrDefault(variable => !IsSound(variable), -1);
        if (Model.Domain.Sum(culprit < 0 ? 0 : 1) == 0 && _monitor.Undefined > 0)
        {
            return new(
                $"The filter failed at row {Rows}: its state is finite, but the measurement of it is not. " +
                "Check the measurement for a division by zero, or a root or logarithm of a negative number.");
        }

        return new(
            $"The filter blew up at row {Rows}. Raise model.substeps or lower model.dt if the model is unstable, " +
            "lower filter.inflation or filter.model_noise, or set filter.gate if the readings have wild outliers." +
            Culprit.Describe(Model, lastMean.All(double.IsFinite) ? lastMean : [], Interval, culprit));
    }

    private bool IsSound(int variable) =>
        Math.Abs(_mean[variable] - Setup.Climate.Start[variable]) <= Absurd * Setup.Climate.Variation[variable];
}
