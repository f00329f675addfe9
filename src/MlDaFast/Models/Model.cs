namespace MlDaFast;

/// <summary>
/// What advances a state by one row of data (the paper's G). A model is an immutable description, safe to share
/// between threads; the <see cref="Stepper"/>s that it creates own the workspace. A trained hybrid is a model too.
/// </summary>
public abstract class Model
{
    private Domain? _domain;
    private TraitTable? _traitTable;
    private VariableTraits[] _traits = [];
    private InputHold _hold;
    private Integrator? _integrator;

    /// <summary>Describes a model of <paramref name="dimension"/> variables.</summary>
    /// <exception cref="ArgumentException">A size or the time step is out of range, or the grid does not fit the size.</exception>
    protected Model(int dimension, double timeStep, int inputCount = 0, Grid? grid = null)
    {
        Dimension = Require.AtLeast(dimension, 1);
        TimeStep = Require.Positive(timeStep);
        InputCount = Require.AtLeast(inputCount, 0);
        Grid = grid;
        Require.Length(grid?.Variables ?? dimension, dimension, nameof(grid));
    }

    /// <summary>Describes differential equations that are integrated by the Runge–Kutta method, unless a copy is told otherwise.</summary>
    private protected Model(int dimension, double timeStep, int inputCount, Grid? grid, int substeps)
        : this(dimension, timeStep, inputCount, grid, new Integrator(IntegratorKind.RungeKutta, substeps))
    {
    }

    private protected Model(int dimension, double timeStep, int inputCount, Grid? grid, Integrator? integrator)
        : this(dimension, timeStep, inputCount, grid) => _integrator = integrator;

    /// <summary>The number of variables in the state (the paper's M).</summary>
    public int Dimension { get; }

    /// <summary>The model time between two rows (Δt).</summary>
    public double TimeStep { get; }

    /// <summary>The number of known inputs, such as a control or a forcing.</summary>
    public int InputCount { get; }

    /// <summary>Where the variables lie, which local filters and local reservoirs need. Null if the state is not a field.</summary>
    public Grid? Grid { get; }

    /// <summary>What the known inputs do between two rows.</summary>
    public virtual InputHold Hold => _hold;

    /// <summary>How the model's differential equations are integrated; null if it can only step.</summary>
    public virtual Integrator? Integrator => _integrator;

    /// <summary>The right-hand side, if the model is differential equations; null if it can only step.</summary>
    internal virtual Dynamics? Dynamics => null;

    internal virtual Domain Domain => _domain ??= new Domain(Dimension, Grid);

    /// <summary>The variables of the whole system, of which this model may be one rank's share.</summary>
    internal int WholeDimension => Domain.WholeVariables;

    /// <summary>The grid of the whole system.</summary>
    internal Grid? WholeGrid => Domain.WholeGrid;

    /// <summary>Whether a step depends on when it begins.</summary>
    internal virtual bool UsesTime => false;

    /// <summary>The first inputs, which follow <see cref="Hold"/>. The rest are parameters, and constant over a step.</summary>
    internal virtual int CurvedInputCount => InputCount;

    internal TraitTable Traits => _traitTable ??= new TraitTable(this);

    /// <summary>The number of variables that are not accumulators, and so appear in tables.</summary>
    internal int OwnDimension => Traits.FirstAccumulator;

    /// <summary>A variable's name in tables and messages.</summary>
    public virtual string VariableName(int variable) => $"x{variable}";

    /// <summary>A known input's name in formulas and messages.</summary>
    public virtual string InputName(int input) => $"u{input}";

    /// <summary>A variable's bounds, its period, and how well its first value is known.</summary>
    public virtual VariableTraits TraitsOf(int variable) => _traits.Length == 0 ? default : _traits[_traits.Length == 1 ? 0 : variable];

    /// <summary>
    /// Writes a plausible state, from which simulations and filters start. The built-in models
    /// draw one on their attractor; a user's model gives its rough first state, whatever the seed.
    /// </summary>
    public abstract void GetStart(Span<double> state, long seed = 0);

    /// <summary>
    /// Creates the workspace that steps <paramref name="members"/> states at once, on <see cref="Backend.Simd"/> by default.
    /// </summary>
    public abstract Stepper CreateStepper(int members, Backend? backend = null);

    /// <summary>A copy whose variables have bounds, periods or first spreads: one set of traits for all, or one for each.</summary>
    /// <exception cref="ArgumentException">The count is wrong, or some traits contradict themselves.</exception>
    /// <exception cref="InvalidOperationException">The model decides its own traits, as a trained one does.</exception>
    public Model WithTraits(params ReadOnlySpan<VariableTraits> traits)
    {
        if (traits.Length != 1)
            Require.Length(traits.Length, OwnDimension, nameof(traits));

        for (int variable = 0; variable < traits.Length; variable++)
        {
            if (traits[variable].Fault is { } fault)
                throw new ArgumentException($"The traits of {VariableName(variable)} are wrong: {fault}.", nameof(traits));
        }

        Model copy = ShallowCopy();
        copy._traits = traits.ToArray();
        copy._traitTable = null;
        for (int variable = 0; variable < traits.Length; variable++)
            RequireTaken(copy.TraitsOf(variable) == traits[variable], "traits");

        return copy;
    }

    /// <summary>A copy whose known inputs move in another way between two rows.</summary>
    /// <exception cref="ArgumentException">There is no such hold.</exception>
    /// <exception cref="InvalidOperationException">The model decides its own hold, as a trained one does.</exception>
    public Model WithHold(InputHold hold)
    {
        Model copy = ShallowCopy();
        copy._hold = Enum.IsDefined(hold) ? hold : throw new ArgumentOutOfRangeException(nameof(hold));
        RequireTaken(copy.Hold == hold, "hold");
        return copy;
    }

    /// <summary>A copy whose differential equations are integrated in another way.</summary>
    /// <exception cref="ArgumentException">The model has too many variables for that method.</exception>
    /// <exception cref="InvalidOperationException">The model takes its own steps: its <see cref="Integrator"/> is null.</exception>
    public virtual Model WithIntegrator(Integrator integrator)
    {
        ArgumentNullException.ThrowIfNull(integrator);
        RequireTaken(_integrator is not null, "steps");
        if (integrator.Kind == IntegratorKind.Stiff && Dimension > Integrator.MostStiffVariables)
            Require.Fail($"The stiff integrator takes up to {Integrator.MostStiffVariables} variables, but the model has {Dimension}.");

        Model copy = ShallowCopy();
        copy._integrator = integrator;
        return copy;
    }

    /// <summary>
    /// The same equations, followed by a variable for each quantity that a sensor sums or averages between two rows.
    /// Measure those directly, as any variable. The first is variable <see cref="Dimension"/> of this model.
    /// </summary>
    /// <param name="quantities">Writes the quantities at one moment.</param>
    /// <param name="over">How each is gathered.</param>
    /// <exception cref="ArgumentException">There are no quantities.</exception>
    /// <exception cref="InvalidOperationException">The model takes its own steps, so nothing can be seen within them.</exception>
    public Model WithAccumulators(StateFunction quantities, params ReadOnlySpan<Accumulation> over)
    {
        ArgumentNullException.ThrowIfNull(quantities);
        Require.AtLeast(over.Length, 1, nameof(over));
        RequireTaken(Dynamics is not null && Integrator is not null, "steps");
        var gathered = new FunctionDynamics(quantities, this, over.Length);
        return new AccumulatingModel(this, gathered, [.. over.ToArray().Select((kind, index) => ($"accumulator{index}", kind))]);
    }

    /// <summary>A variable's rate as the user wrote it; null if it is code.</summary>
    internal virtual string? EquationOf(int variable) => Dynamics?.TextOf(variable) is { Length: > 0 } text ? text : null;

    /// <summary>A model is immutable, so a shallow copy is a whole one, and it keeps its type.</summary>
    private protected Model ShallowCopy() => (Model)MemberwiseClone();

    /// <summary>The stepper of a model that has <see cref="Dynamics"/>.</summary>
    private protected Stepper Integrate(int members, Backend? backend) => Integrator!.CreateStepper(this, Dynamics!, members, backend);

    private static void RequireTaken(bool isTaken, string what)
    {
        if (!isTaken)
            throw new InvalidOperationException($"This model decides its own {what}.");
    }
}
