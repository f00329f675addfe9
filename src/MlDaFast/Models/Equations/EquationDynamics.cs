namespace MlDaFast;

/// <summary>Dynamics that are written as expressions. Each form of them is compiled when it is first needed.</summary>
internal sealed class EquationDynamics : Dynamics
{
    private readonly Lazy<Tape> _tape;
    private readonly Lazy<Tape> _jacobian;
    private readonly Lazy<RateSums> _sums;
    private readonly Lazy<(OwnTerm Term, Expression Value)[]> _terms;

    public EquationDynamics(Binding binding, Expression[] equations)
    {
        Binding = binding;
        Equations = equations;
        _tape = new(() => TapeCompiler.Compile(binding, equations));
        _jacobian = new(Differentiate);
        _sums = new(() => new RateSums(binding, equations));
        _terms = new(Split);
    }

    public Binding Binding { get; }

    public Expression[] Equations { get; }

    public override Tape Tape => _tape.Value;

    public RateSums Sums => _sums.Value;

    public override bool UsesTime => _tape.Value.Sources.Contains(Binding.TimeSource);

    public override IReadOnlyList<OwnTerm> OwnTerms => field ??= Array.ConvertAll(_terms.Value, term => term.Term);

    public override Rates CreateRates(Backend backend) => backend.IsReference ? Walk(Equations) : TapeRates.Create(_tape.Value);

    public override Rates CreateOwnTermRates(int[] terms, Backend backend)
    {
        Expression[] values = Array.ConvertAll(terms, term => _terms.Value[term].Value);
        return backend.IsReference ? Walk(values) : TapeRates.Create(TapeCompiler.Compile(Binding, values));
    }

    public override Rates CreateJacobian(Backend backend) => TapeRates.Create(_jacobian.Value);

    public override string TextOf(int variable) => Equations[variable].Text.ToString();

    public override WholeRowStepper CreateWholeRowStepper(StepperSetup setup) => new EquationStepper(setup, Sums);

    private Tape Differentiate()
    {
        var graph = new ExpressionGraph(Binding);
        int[] rates = Array.ConvertAll(Equations, graph.Add);
        int nodes = graph.Count;
        var slopes = new int[rates.Length * rates.Length];
        for (int variable = 0; variable < rates.Length; variable++)
        {
            var derivatives = new Derivatives(graph, nodes, variable);
            for (int rate = 0; rate < rates.Length; rate++)
                slopes[rate * rates.Length + variable] = derivatives.SlopeOf(rates[rate]);
        }

        return TapeCompiler.Compile(graph, slopes);
    }

    private MemberRates Walk(Expression[] expressions)
    {
        var slots = new double[Binding.Scope.Count + 1];
        return new(Binding.TimeSource + 1, expressions.Length, (sources, results) =>
        {
            Binding.FillSlots(sources, slots);
            for (int result = 0; result < results.Length; result++)
                results[result] = expressions[result].Evaluate(slots);
        });
    }

    private (OwnTerm Term, Expression Value)[] Split()
    {
        // With every parameter a source, none is folded away, so the terms are the same whatever their values.
        Binding open = Binding with { Varied = [.. Enumerable.Range(0, Binding.Parameters.Length)] };
        var graph = new ExpressionGraph(open);
        int[] SourcesOf(Expression expression) => graph.SourcesOf(graph.Add(expression));
        bool IsConstant(Expression factor) => SourcesOf(factor).All(source => source >= open.FirstVaried && source < open.TimeSource);

        return
        [
            .. from equation in Enumerable.Range(0, Binding.Variables)
               from summand in Summand.Split(Equations[equation], IsConstant)
               where summand.Value is not Literal { Value: 0 }
               let sources = Array.FindAll(SourcesOf(summand.Value), source => source < open.FirstVaried)
               select (new OwnTerm(equation, summand.Text, sources), summand.Value),
        ];
    }
}
