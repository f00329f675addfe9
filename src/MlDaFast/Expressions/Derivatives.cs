namespace MlDaFast;

/// <summary>Adds to a graph the exact derivatives of its nodes with respect to one source.</summary>
internal sealed class Derivatives
{
    private readonly ExpressionGraph _graph;
    private readonly int[] _slopes;
    private readonly int _zero;
    private readonly int _one;

    /// <param name="graph">The graph.</param>
    /// <param name="nodes">How many of its first nodes are differentiated.</param>
    /// <param name="source">The source that varies.</param>
    public Derivatives(ExpressionGraph graph, int nodes, int source)
    {
        _graph = graph;
        _zero = graph.Constant(0);
        _one = graph.Constant(1);
        _slopes = new int[nodes];
        for (int index = 0; index < nodes; index++)
        {
            Node node = graph[index];
            bool isFlat = SlopeOf(node.A) == _zero && SlopeOf(node.B) == _zero && SlopeOf(node.C) == _zero;
            _slopes[index] = node.Operation == Operation.Source && node.Bits == source ? _one : isFlat ? _zero : Differentiate(index);
        }
    }

    /// <summary>The node that holds a node's derivative.</summary>
    public int SlopeOf(int node) => node < 0 ? _zero : _slopes[node];

    private int Differentiate(int value)
    {
        (Operation operation, int a, int b, int c, _) = _graph[value];
        int da = SlopeOf(a);
        int db = SlopeOf(b);
        return operation switch
        {
            Operation.Add => Plus(da, db),
            Operation.Subtract => Minus(da, db),
            Operation.Negate => Minus(_zero, da),
            Operation.Multiply => Plus(Times(da, b), Times(a, db)),
            Operation.Divide => Over(Minus(da, Times(value, db)), b),
            Operation.Abs => Times(_graph.Unary(Operation.Sign, a), da),
            Operation.Min => _graph.If(_graph.Binary(Operation.Less, a, b), da, db),
            Operation.Max => _graph.If(_graph.Binary(Operation.Less, b, a), da, db),
            Operation.If => _graph.If(a, db, SlopeOf(c)),
            Operation.Mod => Minus(da, Times(db, _graph.Unary(Operation.Floor, Over(a, b)))),
            Operation.Sqrt => Steep(Over(_graph.Constant(0.5), value), da),
            Operation.Power => Plus(
                Steep(Times(b, _graph.Binary(Operation.Power, a, Minus(b, _one))), da),
                Steep(Times(value, _graph.Unary(Operation.Log, a)), db)),
            Operation.Sin => Times(_graph.Unary(Operation.Cos, a), da),
            Operation.Cos => Minus(_zero, Times(_graph.Unary(Operation.Sin, a), da)),
            Operation.Asin => Steep(ArcsineSlope(a), da),
            Operation.Acos => Minus(_zero, Steep(ArcsineSlope(a), da)),
            Operation.Atan => Over(da, Plus(_one, Times(a, a))),
            Operation.Atan2 => Over(Minus(Times(b, da), Times(a, db)), Plus(Times(a, a), Times(b, b))),
            Operation.Exp => Times(value, da),
            Operation.Log => Over(da, a),
            Operation.Log10 => Over(da, Times(a, _graph.Constant(Math.Log(10)))),
            Operation.Sinh => Times(_graph.Unary(Operation.Cosh, a), da),
            Operation.Cosh => Times(_graph.Unary(Operation.Sinh, a), da),
            Operation.Tanh => Times(Minus(_one, Times(value, value)), da),

            // Conditions, sign and floor are flat wherever they have a slope.
            _ => _zero,
        };
    }

    private int ArcsineSlope(int a) => Over(_one, _graph.Unary(Operation.Sqrt, Minus(_one, Times(a, a))));

    /// <summary>The chain rule for a slope that may be infinite just where the inner one is zero, as in sqrt(max(x, 0)).</summary>
    private int Steep(int outer, int inner) => _graph.If(inner, Times(outer, inner), _zero);

    private int Plus(int a, int b) => a == _zero ? b : b == _zero ? a : _graph.Binary(Operation.Add, a, b);

    private int Minus(int a, int b) =>
        b == _zero ? a : a == _zero ? _graph.Unary(Operation.Negate, b) : _graph.Binary(Operation.Subtract, a, b);

    private int Times(int a, int b) => a == _zero || b == _zero ? _zero : _graph.Binary(Operation.Multiply, a, b);

    private int Over(int a, int b) => a == _zero ? _zero : _graph.Binary(Operation.Divide, a, b);
}
