using System.Runtime.CompilerServices;

namespace MlDaFast.Kernels;

/// <summary>Readouts' weights on the reservoir's nodes, rounded to single precision and packed. Products may run concurrently.</summary>
internal sealed unsafe class SingleReadout
{
    /// <summary>Nodes taken at a time, so that their states stay in the first-level cache while every output uses them.</summary>
    private const int Block = 128;

    /// <summary>The doubles of weights that are fetched ahead.</summary>
    private const int Ahead = 256;

    private readonly int _outputs;
    private readonly int _nodes;
    private readonly int _tileRows;
    private readonly AlignedBuffer _weights;

    public SingleReadout(int readouts, int outputs, int nodes)
    {
        _outputs = outputs;
        _nodes = nodes;

        // Eight rows of two vectors need AVX-512's 32 registers.
        _tileRows = Lanes512.IsSupported && outputs > 4 ? 8 : 4;
        OutputRows = (outputs + _tileRows - 1) / _tileRows * _tileRows;
        _weights = new((long)readouts * ReadoutLength);
    }

    /// <summary>The rows that a product writes: the outputs in whole tiles.</summary>
    public int OutputRows { get; }

    private int ReadoutLength => OutputRows / 2 * _nodes;

    /// <summary>Lays the weights out in the order in which a product reads them: by block, by tile, by node and by output.</summary>
    public void Pack(ReadOnlySpan<double> weights, int weightStride)
    {
        Span<float> packed = Singles.In(_weights.Span);
        for (int row = 0; row < weights.Length / weightStride; row++)
        {
            (int readout, int output) = Math.DivRem(row, _outputs);
            for (int node = 0; node < _nodes; node++)
            {
                int first = node - node % Block;
                int depth = Math.Min(Block, _nodes - first);
                int tile = 2 * readout * ReadoutLength + first * OutputRows + (output - output % _tileRows) * depth;
                packed[tile + (node - first) * _tileRows + output % _tileRows] = (float)weights[row * weightStride + node];
            }
        }
    }

    /// <summary>products = one readout's weights × states, all in singles, for rows <paramref name="stride"/> doubles apart.</summary>
    public void Multiply(int readout, double* states, double* products, int stride)
    {
        new Span<double>(products, OutputRows * stride).Clear();
        fixed (double* all = _weights)
        {
            double* weights = all + (nint)readout * ReadoutLength;
            for (int first = 0; first < _nodes; first += Block, weights += Block * OutputRows / 2, states += Block * stride)
            {
                int depth = Math.Min(Block, _nodes - first);
                int done = Lanes512.IsSupported ? Add<Singles512>(weights, states, products, depth, 0, stride) : 0;
                Add<PortableSingles>(weights, states, products, depth, done, stride);
            }
        }
    }

    /// <summary>Does the lanes from <paramref name="lane"/> on that make whole vectors, and returns where they end.</summary>
    private int Add<T>(double* weights, double* states, double* products, int depth, int lane, int stride)
        where T : unmanaged, IProductLanes<T>
    {
        for (; lane + 2 * T.Count <= stride; lane += 2 * T.Count)
            AddPanel<T, Two>(weights, states + lane, products + lane, depth, stride);
        for (; lane + T.Count <= stride; lane += T.Count)
            AddPanel<T, One>(weights, states + lane, products + lane, depth, stride);

        return lane;
    }

    private void AddPanel<T, TVectors>(double* weights, double* states, double* products, int depth, int stride)
        where T : unmanaged, IProductLanes<T>
        where TVectors : struct, IConstant
    {
        for (int row = 0; row < OutputRows; row += _tileRows, weights += depth * _tileRows / 2)
        {
            if (_tileRows == 8)
                AddTile<T, TVectors, Two>(weights, states, products + row * stride, depth, stride);
            else
                AddTile<T, TVectors, One>(weights, states, products + row * stride, depth, stride);
        }
    }

    /// <summary>A tile of one or two groups of four rows.</summary>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private static void AddTile<T, TVectors, TGroups>(double* weights, double* states, double* products, int depth, nint stride)
        where T : unmanaged, IProductLanes<T>
        where TVectors : struct, IConstant
        where TGroups : struct, IConstant
    {
        LaneRow<T, TVectors> sum0 = default, sum1 = default, sum2 = default, sum3 = default;
        LaneRow<T, TVectors> sum4 = default, sum5 = default, sum6 = default, sum7 = default;
        sum0.Load(products);
        sum1.Load(products + stride);
        sum2.Load(products + 2 * stride);
        sum3.Load(products + 3 * stride);
        if (TGroups.Value > 1)
        {
            sum4.Load(products + 4 * stride);
            sum5.Load(products + 5 * stride);
            sum6.Load(products + 6 * stride);
            sum7.Load(products + 7 * stride);
        }

        for (double* end = weights + depth * 2 * TGroups.Value; weights < end; weights += 2 * TGroups.Value, states += stride)
        {
            LaneRow<T, TVectors> state = default;
            state.Load(states);
            sum0.AddProduct(T.Repeat(weights, 0), state);
            sum1.AddProduct(T.Repeat(weights, 1), state);
            sum2.AddProduct(T.Repeat(weights, 2), state);
            sum3.AddProduct(T.Repeat(weights, 3), state);
            if (TGroups.Value > 1)
            {
                Prefetch.Line(weights + Ahead);
                sum4.AddProduct(T.Repeat(weights, 4), state);
                sum5.AddProduct(T.Repeat(weights, 5), state);
                sum6.AddProduct(T.Repeat(weights, 6), state);
                sum7.AddProduct(T.Repeat(weights, 7), state);
            }
        }

        sum0.Store(products);
        sum1.Store(products + stride);
        sum2.Store(products + 2 * stride);
        sum3.Store(products + 3 * stride);
        if (TGroups.Value > 1)
        {
            sum4.Store(products + 4 * stride);
            sum5.Store(products + 5 * stride);
            sum6.Store(products + 6 * stride);
            sum7.Store(products + 7 * stride);
        }
    }
}
