using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>
/// An extended Kalman filter over a recording, which gives the likelihood of its innovations. It has no randomness,
/// and works on chaotic systems, where the error of a free run says nothing.
/// </summary>
internal sealed unsafe class KalmanPass
{
    /// <summary>Gaussian innovations pass this many deviations once in 16,000. Beyond it the likelihood has a heavy tail.</summary>
    public const double Outlying = 4;

    /// <summary>No variable is less known than this many typical variations. In a long gap a linear filter would make it so.</summary>
    private const double WidestSpread = 3;

    /// <summary>What a step that overflows adds to the cost: as much as a far outlier.</summary>
    private const double FailureCost = 50;

    private readonly FitProblem _problem;
    private readonly Trace _trace;
    private readonly int _variables;
    private readonly int _stride;
    private readonly int _readings;
    private readonly AlignedBuffer _covariance;
    private readonly AlignedBuffer _scratch;
    private readonly AlignedBuffer _slopes;
    private readonly double[] _predicted;
    private readonly double[] _noises;
    private readonly double[] _periods;
    private readonly double[] _widestVariances;
    private readonly bool[] _spansInterval;
    private readonly int[] _bounded;

    /// <summary>The sign of each sensor's last innovation if that was an outlier, and otherwise 0.</summary>
    private readonly int[] _surprises;

    private readonly Whitener? _whitener;
    private int _updates;
    private double _cost;
    private double _varianceProduct;

    public KalmanPass(Trace trace)
    {
        _trace = trace;
        _problem = trace.Problem;
        _variables = _problem.Variables;
        _stride = _problem.Stride;
        _readings = _problem.Measurement.Count;
        _covariance = new AlignedBuffer(_variables * _stride);
        _scratch = new AlignedBuffer(_variables * _stride);
        _slopes = new AlignedBuffer(_readings * _stride);
        _predicted = new double[_readings];
        _noises = new double[_readings];
        _surprises = new int[_readings];
        _whitener = _problem.Measurement.Noise.FullCovariance is null ? null : new(_problem.Measurement);

        IEnumerable<int> readings = Enumerable.Range(0, _readings);
        _periods = [.. readings.Select(reading => _problem.Measurement.PeriodOf(reading, _problem.Model) ?? 0)];
        _spansInterval = [.. readings.Select(reading => _problem.Measurement.SpansInterval(reading, _problem.Model))];
        _bounded = [.. Enumerable.Range(0, _variables).Where(i => _problem.Traits[i] is { Lowest: not null } or { Highest: not null })];
        _widestVariances =
            [.. _problem.Scales.Select((scale, i) => Square(Math.Max(WidestSpread * scale, _problem.Traits[i].StartSpread ?? 0)))];
    }

    /// <summary>Fills the trace.</summary>
    /// <returns>
    /// Minus the logarithm of the likelihood, without its constant. It is not finite if the hypothesis cannot be followed.
    /// </returns>
    /// <exception cref="ArgumentException">The family does not accept the parameters.</exception>
    public double Run(Hypothesis hypothesis)
    {
        _problem.Cancellation.ThrowIfCancellationRequested();
        var tangent = new Tangent(_problem, hypothesis);
        Recording recording = _problem.Recording;
        _updates = 0;
        _cost = 0;
        _varianceProduct = 1;
        _trace.Failures = 0;
        fixed (double* covariance = _covariance, forecasts = _trace.Forecasts.Values, analyses = _trace.Analyses.Values)
        {
            foreach ((int run, int first) in recording.RunStarts.Index())
            {
                int end = recording.RunEnd(first);
                int firstBlind = first + _problem.SightedRows?[run] ?? end;
                for (int row = first; row < end; row++)
                {
                    double* forecast = forecasts + (long)row * _variables;
                    double* state = analyses + (long)row * _variables;
                    tangent.GoTo(row);
                    if (row == first)
                        Start(hypothesis, run, forecast, covariance);
                    else
                        Predict(hypothesis, tangent, row, state - _variables, forecast, row < firstBlind ? covariance : null);

                    for (int variable = 0; variable < _variables; variable++)
                        state[variable] = forecast[variable];

                    Correct(hypothesis, tangent, row, row == first, forecast, state, row < firstBlind ? covariance : null);
                    if (_trace.Covariances.Length > 0)
                        _covariance.Span.CopyTo(_trace.Covariances.Span[(row * _covariance.Length)..]);
                }
            }
        }

        return _cost + 0.5 * Math.Log(_varianceProduct) + FailureCost * _trace.Failures;
    }

    private static double Square(double value) => value * value;

    private void Start(Hypothesis hypothesis, int run, double* state, double* covariance)
    {
        _covariance.Span.Clear();
        Array.Clear(_surprises);
        for (int variable = 0; variable < _variables; variable++)
        {
            double given = _problem.FirstStates[run].Spreads[variable];
            state[variable] = hypothesis.Starts[run][variable];
            covariance[variable * (_stride + 1)] = Square(double.IsNaN(given) ? hypothesis.StartWidth * _problem.Scales[variable] : given);
        }
    }

    private void Predict(Hypothesis hypothesis, Tangent tangent, int row, double* last, double* state, double* covariance)
    {
        fixed (double* all = _trace.StepDerivatives, scratch = _scratch)
        {
            double* derivatives = all + (long)row * _variables * _stride;
            for (int variable = 0; variable < _variables; variable++)
                state[variable] = last[variable];

            tangent.Step(state, derivatives);
            if (!IsSound(state, derivatives))
            {
                Recover(row, state, derivatives);
                return;
            }

            for (int variable = 0; _trace.Pushes is not null && variable < _variables; variable++)
                state[variable] += _trace.Pushes[row][variable];

            if (covariance is null)
                return;

            PaddedRows.Sandwich(new(derivatives, _stride), covariance, scratch, covariance, _variables, _stride);
            PaddedRows.Symmetrise(covariance, _variables, _stride);
            double steps = _problem.Intervals[row][1] / _problem.Model.TimeStep;
            for (int variable = 0; variable < _variables; variable++)
            {
                ref double variance = ref covariance[variable * (_stride + 1)];
                variance += steps * hypothesis.ModelVariances[variable];
                if (variance > _widestVariances[variable])
                    Narrow(covariance, variable, Math.Sqrt(_widestVariances[variable] / variance));
            }
        }
    }

    private bool IsSound(double* state, double* derivatives)
    {
        // Far beyond any real state, and yet far enough from overflow that squares of it are finite.
        const double Absurd = 1e12;

        int columns = _variables + _problem.Units.Length;
        double sum = 0;
        for (int variable = 0; variable < _variables; variable++)
        {
            if (!(Math.Abs(state[variable] - _problem.FirstStates[0].Centre[variable]) < Absurd * _problem.Scales[variable]))
                return false;

            for (int column = 0; column < columns; column++)
                sum += derivatives[variable * _stride + column];
        }

        return double.IsFinite(sum);
    }

    /// <summary>Goes on from the given first state, of which it claims to know little.</summary>
    private void Recover(int row, double* state, double* derivatives)
    {
        _trace.Failures++;
        new Span<double>(derivatives, _variables * _stride).Clear();
        _covariance.Span.Clear();
        double[] centre = _problem.FirstStates[_problem.Recording.RunOf(row)].Centre;
        for (int variable = 0; variable < _variables; variable++)
        {
            state[variable] = centre[variable];
            _covariance.Span[variable * (_stride + 1)] = Square(_problem.Scales[variable]);
        }
    }

    private void Narrow(double* covariance, int variable, double factor)
    {
        for (int other = 0; other < _variables; other++)
        {
            covariance[variable * _stride + other] *= factor;
            covariance[other * _stride + variable] *= factor;
        }
    }

    /// <summary>Takes a row's readings one at a time. With no covariance, it only notes how far off they are.</summary>
    private void Correct(
        Hypothesis hypothesis, Tangent tangent, int row, bool startsRun, double* forecast, double* state, double* covariance)
    {
        fixed (double* innovations = _predicted, slopes = _slopes)
        {
            tangent.Measure(forecast, innovations, slopes);
            TakeInnovations(hypothesis, tangent.Measurement.Noise, row, startsRun);
            if (_whitener is not null && covariance is not null)
                Decorrelate();

            for (int reading = 0; reading < _readings; reading++)
            {
                if (double.IsNaN(innovations[reading]))
                    continue;

                double* slope = slopes + reading * _stride;
                double innovation = innovations[reading];
                for (int variable = 0; reading > 0 && variable < _variables; variable++)
                    innovation -= slope[variable] * (state[variable] - forecast[variable]);

                Assimilate(reading, innovation, slope, state, covariance);
            }
        }

        foreach (int variable in _bounded)
            state[variable] = _problem.Traits[variable].Clamp(state[variable]);

        _trace.UpdateEnds[row] = _updates;
    }

    /// <summary>Replaces each prediction by its innovation, or by NaN if there is none.</summary>
    private void TakeInnovations(Hypothesis hypothesis, Noise noise, int row, bool startsRun)
    {
        ReadOnlySpan<double> values = _problem.Recording.Readings[row];
        for (int reading = 0; reading < _readings; reading++)
        {
            double predicted = _predicted[reading];
            double innovation = values[reading] - predicted;
            bool isPresent = double.IsFinite(values[reading]) && !(startsRun && _spansInterval[reading]);
            if (isPresent && !(double.IsFinite(innovation) && HasFiniteSlopes(reading)))
            {
                _trace.Failures++;
                isPresent = false;
            }

            _predicted[reading] =
                !isPresent ? double.NaN : _periods[reading] > 0 ? Math.IEEERemainder(innovation, _periods[reading]) : innovation;
            _noises[reading] =
                hypothesis.SensorVariances[reading] * (noise.IsKnown(reading) ? Square(noise.DeviationAt(reading, predicted)) : 1);
        }
    }

    private bool HasFiniteSlopes(int reading)
    {
        double sum = 0;
        foreach (double slope in _slopes.Span.Slice(reading * _stride, _variables + _problem.Units.Length))
            sum += slope;

        return double.IsFinite(sum);
    }

    /// <summary>Mixes readings with correlated noise into as many with independent noise.</summary>
    private void Decorrelate()
    {
        _whitener!.Select(_predicted);
        Span<double> slopes = _slopes.Span;
        foreach ((int place, int reading) in _whitener.Present.ToArray().Index())
        {
            _predicted[place] = _predicted[reading];
            slopes.Slice(reading * _stride, _stride).CopyTo(slopes[(place * _stride)..]);
        }

        _whitener.Whiten(_predicted, 1);
        _whitener.Whiten(slopes, _stride);
        _predicted.AsSpan(_whitener.Count).Fill(double.NaN);
        Array.Fill(_noises, 1);
    }

    private void Assimilate(int reading, double innovation, double* slope, double* state, double* covariance)
    {
        fixed (double* rows = _trace.UpdateRows, spread = _scratch)
        {
            double* kept = rows + 2L * _updates * _stride;
            double* gain = kept + _stride;
            PaddedRows.ScaleAndShift(1, slope, 0, kept, _stride);
            if (covariance is null)
            {
                new Span<double>(gain, _stride).Clear();
                _trace.Updates[_updates++] = new(reading, innovation, double.PositiveInfinity, 0, 0);
                return;
            }

            PaddedRows.Combine(slope, covariance, _variables, spread, _stride);
            double noise = _noises[reading];
            double predicted = Math.Max(PaddedRows.Dot(slope, spread, _variables), 0);
            double variance = predicted + noise;
            double weight = Count(innovation, variance);
            int surprise = weight < 1 ? Math.Sign(innovation) : 0;
            double taken = variance / weight;

            // A lone outlier is a glitch, and hardly moves the state.
            // A second on the same side shows that the state is not where it was thought.
            if (surprise != 0 && surprise == _surprises[reading] && predicted > 0)
            {
                double widening = Widen(covariance, (taken - noise) / predicted);
                PaddedRows.ScaleAndShift(widening, spread, 0, spread, _stride);
            }

            _surprises[reading] = surprise;
            _trace.Updates[_updates++] = new(reading, innovation, taken, noise, weight / variance);
            PaddedRows.ScaleAndShift(1 / taken, spread, 0, gain, _stride);
            for (int variable = 0; variable < _variables; variable++)
            {
                double* covariances = covariance + variable * _stride;
                state[variable] += gain[variable] * innovation;
                PaddedRows.MultiplyAdd(-gain[variable], spread, covariances, covariances, _stride);
            }
        }
    }

    /// <summary>Adds an innovation to the cost, and returns the share of a Gaussian's weight that it has.</summary>
    private double Count(double innovation, double variance)
    {
        // One logarithm serves many variances.
        _varianceProduct *= variance;
        if (_varianceProduct is < 1e-150 or > 1e150)
        {
            _cost += 0.5 * Math.Log(_varianceProduct);
            _varianceProduct = 1;
        }

        const double Limit = Outlying * Outlying;
        double square = innovation * innovation / variance;
        _cost += square <= Limit ? 0.5 * square : 0.5 * Limit * (1 + Math.Log(square / Limit));
        return square > Limit ? Limit / square : 1;
    }

    /// <summary>Multiplies the covariance by up to <paramref name="factor"/>, and returns by how much.</summary>
    private double Widen(double* covariance, double factor)
    {
        for (int variable = 0; variable < _variables; variable++)
        {
            if (covariance[variable * (_stride + 1)] is > 0 and double variance)
                factor = Math.Min(factor, Math.Max(1, Square(_problem.Scales[variable]) / variance));
        }

        PaddedRows.ScaleAndShift(factor, covariance, 0, covariance, _variables * _stride);
        return factor;
    }
}
