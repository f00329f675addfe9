using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>One summand of an equation as the user wrote it.</summary>
/// <param name="Equation">The variable whose rate it is part of.</param>
/// <param name="Text">Its formula with its sign, which may follow a factor and a <c>*</c> as it stands.</param>
/// <param name="Sources">The variables and inputs that it depends on, numbered as in <see cref="Rates.Evaluate"/>.</param>
internal sealed record OwnTerm(int Equation, string Text, int[] Sources);

/// <summary>The right-hand side of dx/dt = f(x, u, t), apart from any integrator. It is immutable and safe to share.</summary>
internal abstract class Dynamics
{
    /// <summary>The summands of every equation; none if the equations are code.</summary>
    public virtual IReadOnlyList<OwnTerm> OwnTerms => [];

    /// <summary>Whether the rates read the time. If not, integrators leave its row as it is.</summary>
    public virtual bool UsesTime => true;

    /// <summary>The Runge–Kutta step that a benchmark system is defined by in the literature, and that needs no check; or 0.</summary>
    public double UsualStep { get; init; }

    /// <summary>The rates as a tape, which an integrator can compile into its own step; null if they are code.</summary>
    public virtual Tape? Tape => null;

    /// <summary>Creates the workspace that evaluates the rates.</summary>
    public abstract Rates CreateRates(Backend backend);

    /// <summary>Creates the workspace that evaluates some of <see cref="OwnTerms"/>, a row of results for each.</summary>
    public virtual Rates CreateOwnTermRates(int[] terms, Backend backend) =>
        throw new InvalidOperationException("These dynamics have no terms that can be seen.");

    /// <summary>Creates the workspace whose result i × n + j is ∂fᵢ/∂xⱼ; null if that must be found by differences.</summary>
    public virtual Rates? CreateJacobian(Backend backend) => null;

    /// <summary>A variable's rate as the user wrote it; null if it is code.</summary>
    public virtual string? TextOf(int variable) => null;

    /// <summary>The Runge–Kutta stepper, on rows of the width that suits these dynamics.</summary>
    public virtual Stepper CreateRungeKuttaStepper(StepperSetup setup) => Lanes512.IsSupported
        ? new RungeKuttaStepper<Lanes512, WideRates>(setup, () => new(CreateRates(setup.Backend)))
        : new RungeKuttaStepper<PortableLanes, WideRates>(setup, () => new(CreateRates(setup.Backend)));

    /// <summary>A faster one with the rates fused into its stages, for whole rows of free variables under held inputs; or null.</summary>
    public virtual WholeRowStepper? CreateWholeRowStepper(StepperSetup setup) => null;
}

/// <summary>Evaluates <see cref="Dynamics"/> for a group of members, without allocating. One thread may use it at a time.</summary>
internal abstract unsafe class Rates
{
    /// <summary>The doubles in each row of sources and of results: one for each member of a group.</summary>
    public const int Width = Tape.Width;

    /// <summary>Evaluates them. It is fastest when each call brings the same two addresses.</summary>
    /// <param name="sources">Rows that start on a cache line: the variables, the known inputs, and then the time.</param>
    /// <param name="results">Receives a row for each rate.</param>
    /// <param name="members">The lanes that count. The others may hold anything, and may be overwritten.</param>
    public abstract void Evaluate(double* sources, double* results, int members);
}
