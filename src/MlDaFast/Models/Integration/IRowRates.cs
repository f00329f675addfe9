namespace MlDaFast;

/// <summary><see cref="Rates"/> on rows of any width, as a struct so that the call can be inlined.</summary>
internal unsafe interface IRowRates
{
    static abstract int Width { get; }

    void Evaluate(double* sources, double* results, int members);
}

internal readonly unsafe struct WideRates(Rates rates) : IRowRates
{
    public static int Width => Rates.Width;

    public void Evaluate(double* sources, double* results, int members) => rates.Evaluate(sources, results, members);
}
