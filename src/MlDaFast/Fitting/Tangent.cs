namespace MlDaFast;

/// <summary>
/// Steps and measures one state, with the derivatives by its variables and by the parameters. They are differences between
/// lanes that are each nudged in one of those, so they cost hardly more than the step, and need nothing of the model.
/// </summary>
internal sealed unsafe class Tangent
{
    /// <summary>In typical variations. Rounding and curvature then each spoil a derivative by about a millionth or less.</summary>
    private const double Nudge = 1e-6;

    private readonly FitProblem _problem;
    private readonly int _variables;
    private readonly int _stride;
    private readonly Lanes _main;

    /// <summary>Where parameters cannot differ between lanes, a model for each nudged parameter.</summary>
    private readonly Lanes[] _others;

    private readonly AlignedBuffer _identity;
    private readonly AlignedBuffer _inverseNudges;
    private readonly double[] _nudges;
    private readonly double[] _turningPoints;
    private readonly bool _isDirect;

    /// <exception cref="ArgumentException">The family does not accept these parameters.</exception>
    public Tangent(FitProblem problem, Hypothesis hypothesis)
    {
        double[] parameters = hypothesis.Parameters;
        _problem = problem;
        _variables = problem.Variables;
        _stride = problem.Stride;
        _nudges =
            [.. problem.Scales.Select((scale, i) => Nudge * (scale + 1e-3 * Math.Abs(hypothesis.Starts[0][i]))), .. NudgesOf(parameters)];
        _turningPoints = [.. problem.Traits.Select((traits, i) => traits.Highest - _nudges[i] ?? double.PositiveInfinity)];
        _inverseNudges = new AlignedBuffer(_stride);
        _identity = new AlignedBuffer(_variables * _stride);
        for (int lane = 0; lane < _nudges.Length; lane++)
            _inverseNudges.Span[lane] = 1 / _nudges[lane];
        for (int variable = 0; variable < _variables; variable++)
            _identity.Span[variable * _stride + variable] = 1;

        Measurement = problem.Family.CreateMeasurement(parameters);
        _isDirect = Enumerable.Range(0, Measurement.Count).All(reading => Measurement.Operator.VariableOf(reading) >= 0);
        if (problem.Laned is var (model, measurement))
        {
            _main = new Lanes(problem, TermModel.Add(model, hypothesis.Terms, numbering: problem.Model), measurement, _nudges.Length + 1);
            _main.SetParameters(parameters, _nudges);
            _others = [];
            return;
        }

        _main = new Lanes(problem, problem.CreateModel(hypothesis), Measurement, _variables + 1);
        _others = [.. parameters.Select((_, nudged) => CreateNudged(hypothesis, nudged))];
    }

    public Measurement Measurement { get; }

    /// <summary>Moves to the step that ends at a row.</summary>
    public void GoTo(int row)
    {
        ReadOnlySpan<double> interval = _problem.Intervals[row];
        _main.SetInterval(interval);
        foreach (Lanes other in _others)
            other.SetInterval(interval);
    }

    /// <summary>Steps a state in place, and writes a row of derivatives for each variable.</summary>
    public void Step(double* state, double* derivatives)
    {
        Spread(state);
        _main.Step();
        foreach (Lanes other in _others)
            other.Step();

        Difference(_main.States, state, derivatives);
        for (int index = 0; index < _others.Length; index++)
            AddDifference(_others[index].States, state, derivatives, _variables + index);
    }

    /// <summary>Writes the readings that a state predicts, and a row of derivatives for each.</summary>
    public void Measure(double* state, double* predicted, double* derivatives)
    {
        if (_isDirect)
        {
            fixed (double* identity = _identity)
            {
                for (int reading = 0; reading < Measurement.Count; reading++)
                {
                    int variable = Measurement.Operator.VariableOf(reading);
                    predicted[reading] = state[variable];
                    PaddedRows.ScaleAndShift(1, identity + variable * _stride, 0, derivatives + reading * _stride, _stride);
                }
            }

            return;
        }

        Spread(state);
        Difference(_main.Measure(), predicted, derivatives);
        for (int index = 0; index < _others.Length; index++)
            AddDifference(_others[index].Measure(), predicted, derivatives, _variables + index);
    }

    private IEnumerable<double> NudgesOf(double[] parameters) => parameters.Select((value, index) =>
    {
        double nudge = Nudge * Math.Max(Math.Abs(value), 0.01 * _problem.Units[index]);
        return value + nudge > _problem.Family.Parameters[index].Highest ? -nudge : nudge;
    });

    private Lanes CreateNudged(Hypothesis hypothesis, int nudged)
    {
        double[] parameters = [.. hypothesis.Parameters];
        parameters[nudged] += _nudges[_variables + nudged];
        return new(
            _problem, _problem.CreateModel(hypothesis with { Parameters = parameters }), _problem.Family.CreateMeasurement(parameters), 1);
    }

    private void Spread(double* state)
    {
        int stride = _main.States.Stride;
        fixed (double* lanes = _main.States, identity = _identity, inverses = _inverseNudges)
        {
            for (int variable = 0; variable < _variables; variable++)
            {
                double nudge = state[variable] > _turningPoints[variable] ? -_nudges[variable] : _nudges[variable];
                if (nudge * inverses[variable] < 0)
                    inverses[variable] = -inverses[variable];

                PaddedRows.ScaleAndShift(nudge, identity + variable * _stride, state[variable], lanes + variable * stride, stride);
            }
        }

        foreach (Lanes other in _others)
            other.States.Fill(new ReadOnlySpan<double>(state, _variables));
    }

    private void Difference(Ensemble results, double* values, double* derivatives)
    {
        int stride = results.Stride;
        int unnudged = results.Members - 1;
        fixed (double* lanes = results, inverses = _inverseNudges)
        {
            for (int row = 0; row < results.Variables; row++)
            {
                values[row] = lanes[row * stride + unnudged];
                PaddedRows.Slopes(lanes + row * stride, values[row], inverses, derivatives + row * _stride, stride);
            }
        }
    }

    private void AddDifference(Ensemble result, double* values, double* derivatives, int column)
    {
        for (int row = 0; row < result.Variables; row++)
            derivatives[row * _stride + column] = (result[row][0] - values[row]) / _nudges[column];
    }

    /// <summary>Some states of one model, of which the last is not nudged.</summary>
    private sealed class Lanes
    {
        private readonly Stepper _stepper;
        private readonly Sensor _sensor;
        private readonly StepInterval _interval;

        /// <summary>Where each value of the problem's intervals goes, as the parameters' rows lie between them.</summary>
        private readonly int[] _intervalRows;

        public Lanes(FitProblem problem, Model model, Measurement measurement, int members)
        {
            States = new Ensemble(model.Dimension, members);
            _stepper = model.CreateStepper(members, problem.Backend);
            _sensor = new Sensor(measurement, model.Dimension, members);
            _interval = new StepInterval(model, members);
            int inputs = problem.Model.InputCount;
            int added = model.InputCount - inputs;
            _intervalRows = [.. Enumerable.Range(0, problem.Intervals.Columns).Select(row => row + added * Math.Min(GroupOf(row), 2))];

            int GroupOf(int row) => row < 2 || inputs == 0 ? 0 : (row - 2) / inputs;
        }

        public Ensemble States { get; }

        public void SetParameters(double[] parameters, double[] nudges)
        {
            foreach (Ensemble inputs in (Ensemble[])[_interval.Inputs!, _interval.EndInputs!])
            {
                for (int index = 0; index < parameters.Length; index++)
                {
                    int row = inputs.Variables - parameters.Length + index;
                    inputs.Padded.Slice(row * inputs.Stride, inputs.Stride).Fill(parameters[index]);
                    inputs[row][States.Variables + index] += nudges[States.Variables + index];
                }
            }
        }

        public void SetInterval(ReadOnlySpan<double> description)
        {
            int stride = _interval.Values.Stride;
            fixed (double* rows = _interval.Values)
            {
                for (int index = 0; index < description.Length; index++)
                {
                    double* row = rows + _intervalRows[index] * stride;
                    PaddedRows.ScaleAndShift(0, row, description[index], row, stride);
                }
            }
        }

        public void Step() => _stepper.Advance(States, _interval);

        public Ensemble Measure() => _sensor.Predict(States, _interval);
    }
}
