namespace MlDaFast;

/// <summary>An operation on earlier nodes, with −1 for no operand. A leaf holds its number or its source in <see cref="Bits"/>.</summary>
internal readonly record struct Node(Operation Operation, int A = -1, int B = -1, int C = -1, long Bits = 0);

/// <summary>Expressions as one flat list of nodes, in which constants are folded and equal subexpressions are shared.</summary>
internal sealed class ExpressionGraph
{
    private const int LargestUnrolledPower = 32;

    private readonly List<Node> _nodes = [];
    private readonly Dictionary<Node, int> _known = [];
    private readonly List<int> _lets = [];
    private readonly Binding _binding;

    public ExpressionGraph(Binding binding)
    {
        _binding = binding;
        foreach (Expression let in binding.Scope.Lets)
            _lets.Add(Add(let));
    }

    public int Count => _nodes.Count;

    public Node this[int node] => _nodes[node];

    public Node[] ToArray() => [.. _nodes];

    /// <summary>Adds an expression, and returns the node that holds its value.</summary>
    public int Add(Expression expression) => expression switch
    {
        Literal literal => Constant(literal.Value),
        TimeSymbol => Source(_binding.TimeSource),
        Symbol { Slot: int slot } when slot >= _binding.Scope.FirstLet => _lets[slot - _binding.Scope.FirstLet],
        Symbol { Slot: int slot } => _binding.SourceOf(slot) is >= 0 and int source ? Source(source) : Constant(_binding.ValueOf(slot)),
        Call call => Unary(call.Function, Add(call.Argument)),
        Conditional choice => If(Add(choice.Condition), Add(choice.WhenTrue), Add(choice.WhenFalse)),
        _ => AddChain((Chain)expression),
    };

    /// <summary>The sources that some nodes depend on, in order.</summary>
    public int[] SourcesOf(params ReadOnlySpan<int> roots)
    {
        HashSet<int> seen = [.. roots];
        Stack<int> open = new(seen);
        while (open.TryPop(out int index))
        {
            foreach (int operand in (ReadOnlySpan<int>)[_nodes[index].A, _nodes[index].B, _nodes[index].C])
            {
                if (operand >= 0 && seen.Add(operand))
                    open.Push(operand);
            }
        }

        return [.. seen.Where(index => _nodes[index].Operation == Operation.Source).Select(index => (int)_nodes[index].Bits).Order()];
    }

    public int If(int condition, int whenTrue, int whenFalse) => ValueOf(condition) switch
    {
        { } value => Operations.IsTrue(value) ? whenTrue : whenFalse,
        _ when whenTrue == whenFalse => whenTrue,
        _ => Intern(new(Operation.If, condition, whenTrue, whenFalse)),
    };

    public int Unary(Operation operation, int a) => operation switch
    {
        _ when ValueOf(a) is { } value => Constant(operation.Apply(value)),
        Operation.Negate when Negated(a) is { } inner => inner,
        Operation.Tan => Binary(Operation.Divide, Unary(Operation.Sin, a), Unary(Operation.Cos, a)),
        _ => Intern(new(operation, a)),
    };

    public int Binary(Operation operation, int a, int b) => (operation, ValueOf(a), ValueOf(b)) switch
    {
        (_, { } left, { } right) => Constant(operation.Apply(left, right)),
        (Operation.Multiply or Operation.Divide or Operation.Power, _, 1) => a,
        (Operation.Multiply, 1, _) => b,
        (Operation.Power, _, 0.5) => Unary(Operation.Sqrt, a),
        (Operation.Power, _, { } power) when double.IsInteger(power) && Math.Abs(power) <= LargestUnrolledPower =>
            WholePower(a, (int)power),

        // Signs move outwards, where a sum absorbs them.
        (Operation.Add, _, _) when Negated(b) is { } inner => Binary(Operation.Subtract, a, inner),
        (Operation.Add, _, _) when Negated(a) is { } inner => Binary(Operation.Subtract, b, inner),
        (Operation.Subtract, _, _) when Negated(b) is { } inner => Binary(Operation.Add, a, inner),
        (Operation.Subtract, _, _) when Negated(a) is { } inner => Unary(Operation.Negate, Binary(Operation.Add, inner, b)),
        (Operation.Multiply, _, _) when Negated(a) is { } inner => Unary(Operation.Negate, Binary(operation, inner, b)),
        (Operation.Multiply, _, _) when Negated(b) is { } inner => Unary(Operation.Negate, Binary(operation, a, inner)),
        (Operation.Add or Operation.Multiply, _, _) => Intern(new(operation, Math.Min(a, b), Math.Max(a, b))),
        _ => Intern(new(operation, a, b)),
    };

    public int Constant(double value) => Intern(new(Operation.Constant, Bits: BitConverter.DoubleToInt64Bits(value)));

    private int Source(int source) => Intern(new(Operation.Source, Bits: source));

    private int AddChain(Chain chain)
    {
        int value = Add(chain.First);
        foreach ((Operation operation, Expression operand) in chain.Rest)
            value = Binary(operation, value, Add(operand));
        return value;
    }

    private int WholePower(int radix, int power)
    {
        if (power <= 0)
            return power == 0 ? Constant(1) : Binary(Operation.Divide, Constant(1), WholePower(radix, -power));
        int half = WholePower(radix, power / 2);
        int square = Binary(Operation.Multiply, half, half);
        return int.IsEvenInteger(power) ? square : Binary(Operation.Multiply, square, radix);
    }

    private double? ValueOf(int node) =>
        _nodes[node] is { Operation: Operation.Constant, Bits: long bits } ? BitConverter.Int64BitsToDouble(bits) : null;

    private int? Negated(int node) => _nodes[node] is { Operation: Operation.Negate, A: int inner } ? inner : null;

    private int Intern(Node node)
    {
        if (_known.TryAdd(node, _nodes.Count))
            _nodes.Add(node);
        return _known[node];
    }
}
