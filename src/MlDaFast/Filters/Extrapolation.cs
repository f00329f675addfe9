using System.Numerics.Tensors;
using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>
/// Some members may stray out of the domain of a measurement such as a root or a logarithm. Their predictions
/// are extrapolated from near the ensemble's mean, so that the analysis still draws them back.
/// </summary>
internal sealed class Extrapolation(Measurement measurement, int dimension, int members)
{
    /// <summary>How far from the mean towards each member the slope is taken.</summary>
    private const double Share = 1.0 / 16;

    private readonly Sensor _nearSensor = new(measurement, dimension, members);
    private readonly Ensemble _nearStates = new(dimension, members);

    public void FillUndefined(Ensemble states, Ensemble predicted, StepInterval interval)
    {
        Ensemble? near = null;
        for (int reading = 0; reading < predicted.Variables; reading++)
        {
            if (!TensorPrimitives.IsFiniteAll<double>(predicted[reading]))
                Extrapolate((near ??= PredictNearMean(states, interval))[reading], predicted[reading]);
        }
    }

    private static void Extrapolate(ReadOnlySpan<double> near, Span<double> predictions)
    {
        double sum = 0;
        int defined = 0;
        foreach (double value in near)
        {
            sum += double.IsFinite(value) ? value : 0;
            defined += double.IsFinite(value) ? 1 : 0;
        }

        double centre = sum / defined;
        for (int member = 0; member < predictions.Length; member++)
        {
            if (!double.IsFinite(predictions[member]))
                predictions[member] = double.IsFinite(near[member]) ? centre + (near[member] - centre) / Share : centre;
        }
    }

    private Ensemble PredictNearMean(Ensemble states, StepInterval interval)
    {
        states.CopyTo(_nearStates);
        Rows.ScaleSpread(_nearStates, 0, dimension, Share);
        return _nearSensor.Predict(_nearStates, interval);
    }
}
