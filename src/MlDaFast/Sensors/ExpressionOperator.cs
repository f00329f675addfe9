namespace MlDaFast;

/// <summary>Readings of which some are expressions of the state, the known inputs and the time.</summary>
internal sealed class ExpressionOperator : MeasurementOperator
{
    private readonly int[] _variables;
    private readonly int[] _computed;
    private readonly Tape _tape;
    private readonly Binding _binding;

    /// <param name="variables">The variable that each reading measures directly, or −1 where it is the next expression.</param>
    /// <param name="expressions">The other readings.</param>
    /// <param name="binding">What their names stand for.</param>
    public ExpressionOperator(int[] variables, IEnumerable<Expression> expressions, Binding binding)
        : base(variables.Length)
    {
        _variables = variables;
        _computed = [.. Enumerable.Range(0, variables.Length).Where(reading => variables[reading] < 0)];
        _tape = TapeCompiler.Compile(binding, expressions);
        _binding = binding;
        NeedsInterval = _tape.Sources.ContainsAnyExceptInRange(0, binding.Dimension - 1);
    }

    public override bool NeedsInterval { get; }

    /// <summary>The period of each reading that has one.</summary>
    public IReadOnlyDictionary<int, double>? Periods { get; init; }

    public override int VariableOf(int reading) => _variables[reading];

    public override double? PeriodOf(int reading) => Periods is not null && Periods.TryGetValue(reading, out double period) ? period : null;

    public override int WorkspaceLength(int dimension) => _tape.WorkspaceLength;

    public override void RequireDimension(int dimension) => Require.Length(dimension, _binding.Dimension, "The measured state");

    public override unsafe void Apply(Ensemble states, StepInterval? interval, Ensemble predicted, Span<double> workspace)
    {
        for (int reading = 0; reading < _variables.Length; reading++)
        {
            if (_variables[reading] >= 0)
                states[_variables[reading]].CopyTo(predicted[reading]);
        }

        _tape.LoadConstants(workspace);
        fixed (double* registers = workspace[.._tape.WorkspaceLength])
        {
            for (int first = 0; first < states.Members; first += Tape.Width)
            {
                int members = Math.Min(Tape.Width, states.Members - first);
                for (int source = 0; source < _tape.Sources.Length; source++)
                    Load(_tape.Sources[source], states, interval, first, workspace.Slice(source * Tape.Width, members));

                _tape.Run(registers, members);
                for (int result = 0; result < _computed.Length; result++)
                    workspace.Slice(_tape.FirstResult + result * Tape.Width, members).CopyTo(predicted[_computed[result]][first..]);
            }
        }
    }

    private void Load(int source, Ensemble states, StepInterval? interval, int first, Span<double> register)
    {
        if (source < _binding.TimeSource)
        {
            Span<double> row = source < states.Variables ? states[source] : interval!.EndInputs![source - states.Variables];
            row.Slice(first, register.Length).CopyTo(register);
            return;
        }

        for (int lane = 0; lane < register.Length; lane++)
            register[lane] = interval!.Start[first + lane] + interval.Length[first + lane];
    }
}
