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
    public Ensemble Predict(Ensemble states)
    {
        _states = states;
        if (_operator is SelectionOperator)
            RunBlocks();
        else
            _operator.Apply(states, Predicted, _workspace.Span);
        return Predicted;
    }

    /// <summary>The same at the end of an interval, whose time and known inputs a sensor may depend on.</summary>
    public Ensemble Predict(Ensemble states, StepInterval interval) => Predict(states);

    protected override void RunBlock(int firstVariable, int count) =>
        ((SelectionOperator)_operator).Copy(_states!, Predicted, firstVariable, count);
}
