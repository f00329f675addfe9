using System.Runtime.CompilerServices;

namespace MlDaFast.Kernels;

/// <summary>next = tanh(edges × states + feeds × inputs), for rows of members in either precision.</summary>
internal readonly unsafe struct ReservoirStep(SparseRows feeds, SparseRows edges, int size)
{
    private readonly SparseRows _feeds = feeds;
    private readonly SparseRows _edges = edges;

    /// <summary>Steps the lanes from <paramref name="first"/> on that make whole vectors, and returns where they end.</summary>
    public int Run<T>(double* states, double* inputs, double* next, int first, int stride)
        where T : unmanaged, IProductLanes<T>
    {
        int lane = first;
        for (; lane + 4 * T.Count <= stride; lane += 4 * T.Count)
            Run<T, Four>(states + lane, inputs + lane, next + lane, stride);

        int vectors = (stride - lane) / T.Count;
        if (vectors == 3)
            Run<T, Three>(states + lane, inputs + lane, next + lane, stride);
        else if (vectors == 2)
            Run<T, Two>(states + lane, inputs + lane, next + lane, stride);
        else if (vectors == 1)
            Run<T, One>(states + lane, inputs + lane, next + lane, stride);

        return lane + vectors * T.Count;
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private void Run<T, TVectors>(double* states, double* inputs, double* next, nint stride)
        where T : unmanaged, IProductLanes<T>
        where TVectors : struct, IConstant
    {
        // A node's tanh waits until the next node's sum, so that it runs while those loads are on their way.
        SparseRows feeds = _feeds;
        SparseRows edges = _edges;
        LaneRow<T, TVectors> waiting = default;
        double* target = next;
        for (nint node = 0, count = size; node <= count; node++)
        {
            LaneRow<T, TVectors> sum = default;
            if (node < count)
            {
                feeds.AddProduct(node, inputs, stride, ref sum);
                edges.AddProduct(node, states, stride, ref sum);
            }

            T.Tanh(waiting.First).Store(target);
            if (TVectors.Value > 1)
                T.Tanh(waiting.Second).Store(target + T.Count);
            if (TVectors.Value > 2)
                T.Tanh(waiting.Third).Store(target + 2 * T.Count);
            if (TVectors.Value > 3)
                T.Tanh(waiting.Fourth).Store(target + 3 * T.Count);

            waiting = sum;
            target = next + node * stride;
        }
    }
}
