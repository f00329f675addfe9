namespace MlDaFast;

/// <summary>Turns expressions into a <see cref="Tape"/>: drops what is unused, fuses pairs of operations, and reuses registers.</summary>
internal sealed class TapeCompiler
{
    private const int Unassigned = -1;

    private readonly Node[] _nodes;
    private readonly int[] _results;
    private readonly int[] _uses;
    private readonly int[] _registers;
    private readonly Stack<int> _free = [];
    private int _registerCount;

    private TapeCompiler(ExpressionGraph graph, int[] results)
    {
        _results = results;
        _nodes = graph.ToArray();
        _uses = new int[_nodes.Length];
        _registers = new int[_nodes.Length];
        Array.Fill(_registers, Unassigned);
    }

    /// <summary>A tape whose sources are just those that the expressions use.</summary>
    public static Tape Compile(Binding binding, IEnumerable<Expression> results)
    {
        var graph = new ExpressionGraph(binding);
        return Compile(graph, [.. results.Select(graph.Add)]);
    }

    /// <param name="graph">The expressions.</param>
    /// <param name="results">The nodes that the tape computes.</param>
    /// <param name="sourceCount">The number of sources, if each is to have a register whether it is used or not.</param>
    public static Tape Compile(ExpressionGraph graph, int[] results, int? sourceCount = null)
    {
        var compiler = new TapeCompiler(graph, results);
        compiler.CountUses();
        compiler.Fuse();
        return compiler.Emit(sourceCount);
    }

    private void CountUses()
    {
        foreach (int result in _results)
            _uses[result]++;
        for (int index = _nodes.Length - 1; index >= 0; index--)
        {
            Node node = _nodes[index];
            foreach (int operand in (ReadOnlySpan<int>)[node.A, node.B, node.C])
            {
                if (operand >= 0 && _uses[index] > 0)
                    _uses[operand]++;
            }
        }
    }

    private void Fuse()
    {
        for (int index = _nodes.Length - 1; index >= 0; index--)
        {
            if (_uses[index] == 0)
                continue;
            (Operation operation, int a, int b, _, _) = _nodes[index];
            _nodes[index] = operation switch
            {
                Operation.Add =>
                    Absorb(b, Operation.Multiply, Operation.MultiplyAdd, a)
                    ?? Absorb(a, Operation.Multiply, Operation.MultiplyAdd, b),
                Operation.Subtract =>
                    Absorb(b, Operation.Multiply, Operation.SubtractProduct, a)
                    ?? Absorb(a, Operation.Multiply, Operation.MultiplySubtract, b),
                Operation.Multiply =>
                    Absorb(b, Operation.Subtract, Operation.ScaleDifference, a)
                    ?? Absorb(a, Operation.Subtract, Operation.ScaleDifference, b),
                _ => null,
            } ?? _nodes[index];
        }
    }

    /// <summary>The fused node that takes over <paramref name="inner"/>, if that is as expected and nothing else needs it.</summary>
    private Node? Absorb(int inner, Operation expected, Operation fused, int other)
    {
        if (_nodes[inner].Operation != expected || _uses[inner] != 1)
            return null;
        _uses[inner] = 0;
        return new Node(fused, _nodes[inner].A, _nodes[inner].B, other);
    }

    private Tape Emit(int? sourceCount)
    {
        int[] sourceNodes = Live(Operation.Source);
        int[] constantNodes = Live(Operation.Constant);
        int[] sources = sourceCount is { } count
            ? [.. Enumerable.Range(0, count)]
            : Array.ConvertAll(sourceNodes, node => (int)_nodes[node].Bits);
        for (int i = 0; i < sourceNodes.Length; i++)
            _registers[sourceNodes[i]] = sourceCount is null ? i : (int)_nodes[sourceNodes[i]].Bits;
        _registerCount = sources.Length + _results.Length;
        foreach (int node in constantNodes)
            _registers[node] = _registerCount++;
        for (int result = 0; result < _results.Length; result++)
        {
            if (_registers[_results[result]] == Unassigned)
                _registers[_results[result]] = sources.Length + result;
        }

        List<Instruction> instructions = EmitOperations();
        for (int result = 0; result < _results.Length; result++)
        {
            if (_registers[_results[result]] != sources.Length + result)
                instructions.Add(Instruction.OnRegisters(Operation.Copy, sources.Length + result, _registers[_results[result]], 0, 0));
        }

        double[] constants = Array.ConvertAll(constantNodes, node => BitConverter.Int64BitsToDouble(_nodes[node].Bits));
        return new Tape([.. instructions], sources, _results.Length, constants, _registerCount);
    }

    private List<Instruction> EmitOperations()
    {
        List<Instruction> instructions = [];
        int firstTemporary = _registerCount;
        for (int index = 0; index < _nodes.Length; index++)
        {
            Node node = _nodes[index];
            if (_uses[index] == 0 || node.A < 0)
                continue;

            // The destination is chosen before the operands are freed, so that no function works in place.
            if (_registers[index] == Unassigned)
                _registers[index] = _free.TryPop(out int register) ? register : _registerCount++;
            int a = Read(node.A, firstTemporary);
            int b = Read(node.B, firstTemporary);
            int c = Read(node.C, firstTemporary);
            instructions.Add(Instruction.OnRegisters(node.Operation, _registers[index], a, b, c));
        }

        return instructions;
    }

    private int Read(int node, int firstTemporary)
    {
        if (node < 0)
            return 0;
        if (--_uses[node] == 0 && _registers[node] >= firstTemporary)
            _free.Push(_registers[node]);
        return _registers[node];
    }

    private int[] Live(Operation leaf) =>
        [.. Enumerable.Range(0, _nodes.Length).Where(node => _uses[node] > 0 && _nodes[node].Operation == leaf)];
}
