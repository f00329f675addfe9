namespace MlDaFast;

/// <summary>States, the model's forecasts from them and known inputs, each as rows <paramref name="stride"/> apart.</summary>
internal readonly ref struct Drive(ReadOnlySpan<double> states, ReadOnlySpan<double> forecasts, ReadOnlySpan<double> inputs, int stride)
{
    public readonly ReadOnlySpan<double> States = states;
    public readonly ReadOnlySpan<double> Forecasts = forecasts;
    public readonly ReadOnlySpan<double> Inputs = inputs;
    public readonly int Stride = stride;
}
