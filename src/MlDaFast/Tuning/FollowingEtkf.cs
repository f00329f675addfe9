using System.Numerics.Tensors;
using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>
/// An ETKF that also applies its Kalman gain to some followers: copies of the mean that run under slightly
/// different models. Their departures from follower 0 then show how the analysis itself depends on the model.
/// </summary>
internal sealed class FollowingEtkf(Measurement measurement, int members, Ensemble followers, StepInterval interval)
    : Analysis(measurement, members)
{
    private readonly GlobalUpdate _update = new(measurement, members);
    private readonly Sensor _sensor = new(measurement, followers.Variables, followers.Members);
    private readonly Ensemble _innovations = new(measurement.Count, followers.Members);
    private readonly Ensemble _anomalies = new(followers.Variables, members);
    private readonly Ensemble _weights = new(members, followers.Members);
    private readonly Ensemble _scratch = new(members, followers.Members);
    private readonly double[] _means = new double[followers.Variables];

    protected override unsafe void UpdateCore(
        Ensemble ensemble, Ensemble predicted, ReadOnlySpan<double> reading, double inflation, long seed)
    {
        if (!_update.Prepare(predicted, reading, inflation))
            return;
        Ensemble followed = _sensor.Predict(followers, interval);
        ReadOnlySpan<int> present = _update.Whitener.Present;
        for (int i = 0; i < present.Length; i++)
            TensorPrimitives.Subtract(followed[present[i]][0], followed[present[i]], _innovations[i]);
        _update.Whitener.Whiten(_innovations.Padded, followers.Stride);
        fixed (double* background = ensemble, anomalies = _anomalies, means = _means, states = followers)
        fixed (double* innovations = _innovations, weights = _weights, scratch = _scratch)
        {
            _update.Transform.Gain(innovations, followers.Stride, weights, scratch);
            Rows.Centre(background, followers.Variables, Members, 1, means, anomalies);
            MatrixProduct.Multiply(
                new(anomalies, ensemble.Stride), weights, states, followers.Variables, Members, followers.Stride, accumulate: true);
        }

        _update.Apply(ensemble);
    }
}
