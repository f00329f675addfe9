namespace MlDaFast;

/// <summary>A weight times one register, or times two. It holds them as offsets in doubles.</summary>
internal readonly record struct RateTerm(double Weight, uint A, uint B);

/// <summary>
/// Equations as sums of weighted factors and weighted products of two, which a stepper adds up without interpreting anything.
/// A factor is a variable or an input, or else a result of the <see cref="Tape"/>.
/// </summary>
internal sealed class RateSums
{
    private readonly Node[] _nodes;
    private readonly int[] _uses;
    private readonly int _one;
    private readonly int _sources;
    private readonly OrderedDictionary<int, int> _computed = [];

    /// <summary>Expands equations that do not use the time.</summary>
    public RateSums(Binding binding, Expression[] rates)
    {
        var graph = new ExpressionGraph(binding);
        int[] roots = Array.ConvertAll(rates, graph.Add);
        _one = graph.Constant(1);
        _nodes = graph.ToArray();
        _sources = binding.TimeSource;
        _uses = new int[_nodes.Length];
        foreach (int used in _nodes.SelectMany(node => (int[])[node.A, node.B, node.C]).Concat(roots).Where(node => node >= 0))
            _uses[used]++;

        List<RateTerm> terms = [];
        List<int> counts = [];
        foreach (int root in roots)
        {
            List<RateTerm> singles = [];
            List<RateTerm> products = [];
            Expand(root, singles, products);
            terms.AddRange([.. singles, .. products]);
            counts.AddRange([singles.Count, products.Count]);
        }

        Terms = [.. terms];
        Counts = [.. counts];
        Tape = TapeCompiler.Compile(graph, [.. _computed.Keys], _sources);
    }

    /// <summary>For each rate in turn, its terms of one factor and then its products.</summary>
    public RateTerm[] Terms { get; }

    /// <summary>For each rate, the lengths of those two runs of <see cref="Terms"/>.</summary>
    public int[] Counts { get; }

    public Tape Tape { get; }

    // A sum can be far longer than the call stack is deep.
    private void Expand(int root, List<RateTerm> singles, List<RateTerm> products)
    {
        Stack<(int Node, double Weight)> open = new([(root, 1)]);
        while (open.TryPop(out (int Node, double Weight) next))
        {
            (int index, double weight, bool isShared) = Unscale(next.Node, next.Weight);
            switch (_nodes[index])
            {
                // A shared sum is computed once: writing it out at each use could double the terms at every level.
                case { Operation: Operation.Add or Operation.Subtract } sum when !isShared:
                    open.Push((sum.B, sum.Operation == Operation.Add ? weight : -weight));
                    open.Push((sum.A, weight));
                    break;
                case { Operation: Operation.Multiply } product:
                    (int first, weight, _) = Unscale(product.A, weight);
                    (int second, weight, _) = Unscale(product.B, weight);
                    products.Add(new(weight, OffsetOf(first), OffsetOf(second)));
                    break;
                case { Operation: Operation.Constant }:
                    singles.Add(new(weight * ValueOf(index), OffsetOf(_one), 0));
                    break;
                default:
                    singles.Add(new(weight, OffsetOf(index), 0));
                    break;
            }
        }
    }

    /// <summary>Moves signs and constant factors into the weight, and tells whether anything on the way has another use.</summary>
    private (int Node, double Weight, bool IsShared) Unscale(int index, double weight)
    {
        for (bool isShared = false; ;)
        {
            isShared |= _uses[index] > 1;
            (int inner, double scaled) = _nodes[index] switch
            {
                { Operation: Operation.Negate } node => (node.A, -weight),
                { Operation: Operation.Multiply } node when !double.IsNaN(ValueOf(node.A)) => (node.B, weight * ValueOf(node.A)),
                { Operation: Operation.Multiply } node => (node.A, weight * ValueOf(node.B)),
                { Operation: Operation.Divide } node => (node.A, weight / ValueOf(node.B)),
                _ => (index, double.NaN),
            };
            if (!double.IsNormal(scaled))
                return (index, weight, isShared);

            index = inner;
            weight = scaled;
        }
    }

    /// <summary>A constant's value; NaN for any other node.</summary>
    private double ValueOf(int index) =>
        _nodes[index] is { Operation: Operation.Constant, Bits: long bits } ? BitConverter.Int64BitsToDouble(bits) : double.NaN;

    private uint OffsetOf(int index)
    {
        if (_nodes[index] is { Operation: Operation.Source, Bits: long slot })
            return Tape.OffsetOf((int)slot);
        _computed.TryAdd(index, _sources + _computed.Count);
        return Tape.OffsetOf(_computed[index]);
    }
}
