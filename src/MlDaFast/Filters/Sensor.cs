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

    /// <summary>
    /// <see cref="Predict"/> for a measurement such as a root or a logarithm, which a few members may have strayed out of.
    /// They get the others' mean prediction, and so have no say in that reading.
    /// </summary>
    public Ensemble PredictWhereDefined(Ensemble states)
    {
        Predict(states);
        if (_operator is SelectionOperator)
            return _predicted;
        for (int reading = 0; reading < _predicted.Variables; reading++)
            FillUndefined(_predicted[reading]);
        return _predicted;
    }

    private static void FillUndefined(Span<double> predictions)
    {
        (double sum, int defined) = (0, 0);
        foreach (double prediction in predictions)
            (sum, defined) = double.IsFinite(prediction) ? (sum + prediction, defined + 1) : (sum, defined);
        if (defined == predictions.Length || defined < 2)
            return;
        foreach (ref double prediction in predictions)
            prediction = double.IsFinite(prediction) ? prediction : sum / defined;
    }
}
