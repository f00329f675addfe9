using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>Takes each variable's mean and variance over the members of one ensemble.</summary>
internal sealed class EnsembleMoments : VariableBlocks
{
    private readonly Ensemble[] _blocks;
    private double[] _means = [];
    private double[]? _variances;

    public EnsembleMoments(Ensemble ensemble, int threads)
        : base(ensemble.Variables, ensemble.Members, threads) =>
        _blocks = [.. Enumerable.Range(0, Blocks).Select(block => ensemble.Slice(block * BlockLength, LengthOf(block)))];

    public void Take(double[] means, double[]? variances = null)
    {
        if (_blocks is [Ensemble whole])
        {
            Rows.Moments(whole, means, variances);
            return;
        }

        _means = means;
        _variances = variances;
        RunBlocks();
    }

    protected override void RunBlock(int firstVariable, int count) => Rows.Moments(
        _blocks[firstVariable / BlockLength], _means.AsSpan(firstVariable, count),
        _variances is null ? default : _variances.AsSpan(firstVariable, count));
}
