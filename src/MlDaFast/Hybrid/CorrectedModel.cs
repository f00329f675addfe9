namespace MlDaFast;

/// <summary>A model with something learnt added to it. It has the variables of the model beneath, and steps like any other.</summary>
public abstract class CorrectedModel : Model
{
    private protected CorrectedModel(Model beneath)
        : base(beneath.Dimension, beneath.TimeStep, beneath.InputCount, beneath.Grid) => Beneath = beneath;

    /// <summary>The model that is corrected, which may be a corrected one itself.</summary>
    public Model Beneath { get; }

    /// <summary>What this and the corrections beneath it add to the equations, as far as that can be written as formulas.</summary>
    public virtual IReadOnlyList<LearntTerm> Terms => (Beneath as CorrectedModel)?.Terms ?? [];

    /// <inheritdoc/>
    public override InputHold Hold => Beneath.Hold;

    /// <inheritdoc/>
    public override Integrator? Integrator => Beneath.Integrator;

    internal override bool UsesTime => Beneath.UsesTime;

    internal override int CurvedInputCount => Beneath.CurvedInputCount;

    internal override Domain Domain => Beneath.Domain;

    /// <summary>Why single precision would be unsafe for it; null if it is safe, or is not used.</summary>
    internal virtual string? PrecisionNote => null;

    /// <summary>The name of its section in a saved model.</summary>
    internal abstract string Kind { get; }

    /// <inheritdoc/>
    public override string VariableName(int variable) => Beneath.VariableName(variable);

    /// <inheritdoc/>
    public override string InputName(int input) => Beneath.InputName(input);

    /// <inheritdoc/>
    public override VariableTraits TraitsOf(int variable) => Beneath.TraitsOf(variable);

    /// <inheritdoc/>
    public override void GetStart(Span<double> state, long seed = 0) => Beneath.GetStart(state, seed);

    internal override string? EquationOf(int variable) => Beneath.EquationOf(variable);

    /// <summary>Whether a model's steps depend on its past ones.</summary>
    internal static bool HasMemory(Model model) => model is HybridModel;

    /// <summary>What keeps its memory in step with a filter's estimates; null if it has none.</summary>
    internal virtual ReservoirFollower? CreateFollower(Backend backend) => null;

    /// <summary>Saves the correction, without the model beneath.</summary>
    internal abstract void Export(Snapshot snapshot);
}
