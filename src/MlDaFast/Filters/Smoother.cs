using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>
/// A fixed-lag smoother: the last few analyses are stacked under the ensemble, so that each new reading improves them too.
/// </summary>
internal sealed class Smoother
{
    private readonly Ensemble[] _past;

    public Smoother(int dimension, int members, int lag)
    {
        Stack = new Ensemble(Require.ArrayLength((lag + 1L) * dimension), members);
        HugePages.Advise(Stack.Padded);
        Current = Stack.Slice(0, dimension);
        _past = [.. Enumerable.Range(1, lag).Select(slot => Stack.Slice(slot * dimension, dimension))];
    }

    /// <summary>The current ensemble, and then a ring of the past ones.</summary>
    public Ensemble Stack { get; }

    public Ensemble Current { get; }

    public int Lag => _past.Length;

    /// <summary>The members at one of the last <see cref="Lag"/> rows before the current one.</summary>
    public Ensemble this[long row] => _past[row % Lag];

    /// <summary>Keeps the analysis of <paramref name="row"/> before the model moves it on.</summary>
    public void Remember(long row)
    {
        if (Lag > 0)
            Current.CopyTo(_past[row % Lag]);
    }

    /// <summary>Replaces the past, which a blow-up has spoiled.</summary>
    public void Reset()
    {
        foreach (Ensemble past in _past)
            Current.CopyTo(past);
    }

    /// <summary>Inflation stands for error made since a past row, so that row's spread is shrunk by what the analysis will add.</summary>
    public void CancelInflation(double inflation)
    {
        if (Lag > 0 && inflation != 1)
            Rows.ScaleSpread(Stack, Current.Variables, Lag * Current.Variables, 1 / Math.Sqrt(inflation));
    }

    public void GetMean(long row, Span<double> mean) => Rows.Moments(this[row], mean);
}
