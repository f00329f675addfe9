namespace MlDaFast;

/// <summary>Writes one member's results from its sources: the variables, the known inputs, and then the time.</summary>
internal delegate void PlainRates(ReadOnlySpan<double> sources, Span<double> results);

/// <summary>Evaluates one member at a time.</summary>
internal sealed unsafe class MemberRates(int sourceCount, int resultCount, PlainRates rates) : Rates
{
    private readonly double[] _sources = new double[sourceCount];
    private readonly double[] _results = new double[resultCount];

    /// <summary>The reverse: any <see cref="Rates"/> as a function of one member.</summary>
    public static PlainRates Plain(Rates rates, int sourceCount, int resultCount)
    {
        var rows = new AlignedBuffer(((long)sourceCount + resultCount) * Width);
        return (sources, results) =>
        {
            double* first = rows.Pointer;
            for (int source = 0; source < sourceCount; source++)
                first[(nint)source * Width] = sources[source];

            rates.Evaluate(first, first + (nint)sourceCount * Width, members: 1);
            for (int result = 0; result < resultCount; result++)
                results[result] = first[((nint)sourceCount + result) * Width];
        };
    }

    public override void Evaluate(double* sources, double* results, int members)
    {
        for (int member = 0; member < members; member++)
        {
            for (nint source = 0; source < _sources.Length; source++)
                _sources[source] = sources[source * Width + member];

            rates(_sources, _results);
            for (nint result = 0; result < _results.Length; result++)
                results[result * Width + member] = _results[result];
        }
    }
}
