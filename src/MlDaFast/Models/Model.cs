namespace MlDaFast;

/// <summary>
/// What advances a state by one row of data (the paper's G). A model is an immutable description, safe to share
/// between threads; the <see cref="Stepper"/>s that it creates own the workspace. A trained hybrid is a model too.
/// </summary>
public abstract class Model
{
    private Domain? _domain;

    /// <summary>Describes a model of <paramref name="dimension"/> variables.</summary>
    /// <exception cref="ArgumentException">A size or the time step is out of range, or the grid has another number of variables.</exception>
    protected Model(int dimension, double timeStep, int inputCount = 0, Grid? grid = null)
    {
        (Dimension, TimeStep) = (Require.AtLeast(dimension, 1), Require.Positive(timeStep));
        (InputCount, Grid) = (Require.AtLeast(inputCount, 0), grid);
        Require.Length(grid?.Variables ?? dimension, dimension, nameof(grid));
    }

    /// <summary>The number of variables in the state (the paper's M).</summary>
    public int Dimension { get; }

    /// <summary>The model time between two rows (Δt).</summary>
    public double TimeStep { get; }

    /// <summary>The number of known inputs, such as a control or a forcing. A row's inputs hold until the next row.</summary>
    public int InputCount { get; }

    /// <summary>Where the variables lie, which local filters and local reservoirs need. Null if the state is not a field.</summary>
    public Grid? Grid { get; }

    /// <summary>What the known inputs do between two rows.</summary>
    public virtual InputHold Hold => InputHold.Step;

    /// <summary>The right-hand side, if the model is differential equations; null if it can only step.</summary>
    internal virtual Dynamics? Dynamics => null;

    internal virtual Domain Domain => _domain ??= new Domain(Dimension, Grid);

    /// <summary>A variable's name in tables and messages.</summary>
    public virtual string VariableName(int variable) => $"x{variable}";

    /// <summary>A known input's name in formulas and messages.</summary>
    public virtual string InputName(int input) => $"u{input}";

    /// <summary>A variable's bounds, its period, and how well its first value is known.</summary>
    public virtual VariableTraits TraitsOf(int variable) => default;

    /// <summary>
    /// Writes a plausible state, from which simulations and filters start. The built-in models
    /// draw one on their attractor; a user's model gives its rough first state, whatever the seed.
    /// </summary>
    public abstract void GetStart(Span<double> state, long seed = 0);

    /// <summary>
    /// Creates the workspace that steps <paramref name="members"/> states at once, on <see cref="Backend.Simd"/> by default.
    /// </summary>
    public abstract Stepper CreateStepper(int members, Backend? backend = null);
}
