namespace MlDaFast.Kernels;

/// <summary>Copies a large ensemble on several threads.</summary>
internal readonly struct ParallelCopy(Ensemble source, Ensemble destination) : IParallelWork
{
    private const int BlockValues = 1 << 16;

    /// <summary>The two have the same shape.</summary>
    public static void Run(Ensemble source, Ensemble destination, int threads)
    {
        int blocks = source.Padded.Length / BlockValues + 1;
        if (threads == 1 || blocks == 1)
            source.CopyTo(destination);
        else
            StructWork.Run(new ParallelCopy(source, destination), blocks, threads);
    }

    void IParallelWork.Run(int item, int worker)
    {
        Span<double> rest = source.Padded[(item * BlockValues)..];
        rest[..Math.Min(rest.Length, BlockValues)].CopyTo(destination.Padded[(item * BlockValues)..]);
    }
}
