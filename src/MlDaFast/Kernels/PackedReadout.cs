using System.Runtime.CompilerServices;

namespace MlDaFast.Kernels;

/// <summary>
/// A readout's weights on the reservoir's nodes, packed for <see cref="WinogradTile"/>. States lie between −1 and 1, so only the
/// weights need scaling, and the product is as accurate as if each state were off by a few roundings. Products may run concurrently.
/// </summary>
internal sealed unsafe class PackedReadout
{
    private const int Lanes = AlignedBuffer.Line;

    /// <summary>Nodes taken at a time, so that a strip of their weights stays in the first-level cache.</summary>
    private const int Block = 192;

    private readonly int _outputs;
    private readonly int _nodes;
    private readonly AlignedBuffer _strips;

    public PackedReadout(int outputs, int nodes)
    {
        _outputs = outputs;
        _nodes = nodes;
        _strips = new((long)AlignedBuffer.Pad(outputs) * (nodes + 2 * ((nodes - 1) / Block + 1)));
    }

    /// <summary>The rows that a product writes: the outputs in whole tiles, and two of scratch.</summary>
    public int OutputRows => AlignedBuffer.Pad(_outputs) + 2;

    /// <summary>Whether this beats <see cref="Readout.AddProduct"/>, given that it works on whole tiles.</summary>
    public static bool IsFaster(int outputs, int nodes, int lanes) =>
        WinogradTile.IsFaster && lanes >= WinogradTile.Columns && nodes >= Block / 2 && 5 * outputs >= 4 * AlignedBuffer.Pad(outputs);

    public void Pack(ReadOnlySpan<double> weights, int weightStride)
    {
        fixed (double* source = weights, strips = _strips)
        {
            double* strip = strips;
            for (int first = 0; first < _nodes; first += Block)
            {
                int depth = Math.Min(Block, _nodes - first);
                for (int output = 0; output < _outputs; output += Lanes, strip += (depth + 2) * Lanes)
                {
                    Strips<Lanes512>.PackRows(source + (nint)output * weightStride + first, weightStride, _outputs - output, depth, strip);

                    // This leaves the mean weight about as large as a state.
                    WinogradTile.Balance(strip, depth, total: Block / 3);
                }
            }
        }
    }

    /// <summary>outputs += weights × states, for rows of whole cache lines. The outputs need <see cref="OutputRows"/> rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddProduct(ReadOnlySpan<double> states, Span<double> outputs, int lanes)
    {
        fixed (double* strips = _strips, rows = states, result = outputs)
        {
            double* strip = strips;
            double* block = rows;
            double* ending = result + (nint)(OutputRows - 2) * lanes;
            outputs.Slice((OutputRows - 1) * lanes, lanes).Fill(1);
            for (int first = 0; first < _nodes; first += Block, block += (nint)Block * lanes)
            {
                int depth = Math.Min(Block, _nodes - first);
                WinogradTile.Surplus(block, depth, lanes, ending);
                for (int output = 0; output < _outputs; output += Lanes, strip += (depth + 2) * Lanes)
                {
                    for (int lane = 0; lane < lanes; lane += WinogradTile.Columns)
                    {
                        WinogradTile.Add(strip, depth, new(block + lane, ending + lane, lanes, Lanes),
                            lanes - lane, result + (nint)output * lanes + lane, lanes);
                    }
                }
            }
        }
    }
}
