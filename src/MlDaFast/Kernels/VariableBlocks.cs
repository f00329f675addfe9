using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>
/// Shares a pass over a large ensemble among threads, a block of variables at a time.
/// Each pass is light, but left to one thread they would cap what threads gain in a local filter.
/// </summary>
internal abstract class VariableBlocks(int variables, int members, int threads) : IParallelWork
{
    /// <summary>Enough values to pay for waking a thread.</summary>
    private const int BlockValues = 8192;

    /// <summary>The variables in each block but the last.</summary>
    protected int BlockLength { get; } = threads > 1 ? Math.Max(1, BlockValues / members) : variables;

    protected int Blocks => (variables - 1) / BlockLength + 1;

    void IParallelWork.Run(int item, int worker) => RunBlock(item * BlockLength, LengthOf(item));

    protected int LengthOf(int block) => Math.Min(BlockLength, variables - block * BlockLength);

    protected void RunBlocks()
    {
        if (BlockLength >= variables)
            RunBlock(0, variables);
        else
            Workers.Run(this, Blocks, threads);
    }

    protected abstract void RunBlock(int firstVariable, int count);
}
