namespace MlDaFast;

/// <summary>Applies a measurement's operator to ensembles of one shape, with its own workspace.</summary>
internal sealed class Sensor : VariableBlocks
{
    private readonly MeasurementOperator _operator;
    private readonly AlignedBuffer _workspace;
    private Ensemble? _states;

    /// <exception cref="ArgumentException">The measurement does not fit states of this size.</exception>
    public Sensor(Measurement measurement, int dimension, int members, int threads = 1)
        : base(measurement.Count, members, threads)
    {
        _operator = measurement.Operator;
        _operator.RequireDimension(dimension);
        _workspace = new AlignedBuffer(_operator.WorkspaceLength(dimension));
        Predicted = new Ensemble(measurement.Count, members);
    }

    /// <summary>What <see cref="Predict(Ensemble)"/> last gave.</summary>
    public Ensemble Predicted { get; }

    /// <summary>The readings that the states would give without noise. The next call overwrites them.</summary>
    /// <exception cref="InvalidOperationException">A sensor depends on the time or on a known input.</exception>
    public Ensemble Predict(Ensemble states) => Predict(states, null);

    /// <summary>The same at the end of an interval, whose time and known inputs a sensor may depend on.</summary>
    public Ensemble Predict(Ensemble states, StepInterval? interval)
    {
        if (interval is null && _operator.NeedsInterval)
            throw new InvalidOperationException("These sensors depend on the time or on known inputs, which were not given.");

        _states = states;
        if (_operator is SelectionOperator)
            RunBlocks();
        else
            _operator.Apply(states, interval, Predicted, _workspace.Span);

        return Predicted;
    }

    protected override void RunBlock(int firstVariable, int count) =>
        ((SelectionOperator)_operator).Copy(_states!, Predicted, firstVariable, count);
}
