namespace MlDaFast;

/// <summary>Applies a measurement's operator to ensembles of one shape, with its own workspace.</summary>
internal sealed class Sensor
{
    private readonly MeasurementOperator _operator;
    private readonly AlignedBuffer _workspace;
    private readonly Ensemble _predicted;

    /// <exception cref="ArgumentException">The measurement does not fit states of this size.</exception>
    public Sensor(Measurement measurement, int dimension, int members)
    {
        _operator = measurement.Operator;
        _operator.RequireDimension(dimension);
        _workspace = new AlignedBuffer(_operator.WorkspaceLength(dimension));
        _predicted = new Ensemble(measurement.Count, members);
    }

    /// <summary>The readings that the states would give without noise. The next call overwrites them.</summary>
    public Ensemble Predict(Ensemble states)
    {
        _operator.Apply(states, _predicted, _workspace.Span);
        return _predicted;
    }
}
