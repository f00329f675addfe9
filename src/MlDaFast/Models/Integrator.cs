using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>A method that integrates differential equations.</summary>
public enum IntegratorKind
{
    /// <summary>The classical fourth-order Runge–Kutta method.</summary>
    RungeKutta,

    /// <summary>An L-stable Rosenbrock method of third order, for equations with parts that settle far faster than a row.</summary>
    Stiff,
}

/// <summary>How a model's differential equations are integrated.</summary>
public sealed record Integrator
{
    /// <summary>The most variables that <see cref="IntegratorKind.Stiff"/> takes, since each step factorises a dense matrix.</summary>
    internal const int MostStiffVariables = 500;

    /// <summary>Fixes the method, and its steps in one row. A longer interval gets more of them, in proportion.</summary>
    /// <exception cref="ArgumentException">There is no such method, or the count is below 1.</exception>
    public Integrator(IntegratorKind kind, int substeps)
    {
        Kind = Enum.IsDefined(kind) ? kind : throw new ArgumentOutOfRangeException(nameof(kind));
        Substeps = Require.AtLeast(substeps, 1);
    }

    /// <summary>Leaves the method and the substeps to training and simulation. Until then it is one Runge–Kutta step a row.</summary>
    public static Integrator Automatic { get; } = new(IntegratorKind.RungeKutta, 1) { IsGiven = false, IsKindGiven = false };

    /// <summary>The method.</summary>
    public IntegratorKind Kind { get; }

    /// <summary>Its steps in one row.</summary>
    public int Substeps { get; }

    /// <summary>Whether it is fixed. If not, training and simulation choose what is left open.</summary>
    public bool IsGiven { get; private init; } = true;

    internal bool IsKindGiven { get; private init; } = true;

    /// <summary>The method's name in a problem file.</summary>
    internal string KindName => Kind == IntegratorKind.Stiff ? "stiff" : "rk4";

    /// <summary>Fixes the method, and leaves the substeps to training and simulation.</summary>
    /// <exception cref="ArgumentException">There is no such method.</exception>
    public static Integrator Of(IntegratorKind kind) => new(kind, 1) { IsGiven = false };

    /// <inheritdoc/>
    public override string ToString() => $"{KindName} with {Wording.Count(Substeps, "substep")}";

    /// <summary>Steps any dynamics that have the variables and inputs of <paramref name="model"/>, whose traits and hold apply.</summary>
    internal Stepper CreateStepper(Model model, Dynamics dynamics, int members, Backend? backend)
    {
        var setup = new StepperSetup(model, dynamics, Substeps, Require.AtLeast(members, 1), backend ?? Backend.Simd);
        if (setup.Backend.IsReference)
            return Kind == IntegratorKind.Stiff ? new ReferenceRosenbrock(setup) : new ReferenceRungeKutta(setup);
        if (Kind == IntegratorKind.Stiff)
            return Lanes512.IsSupported ? new RosenbrockStepper<Lanes512>(setup) : new RosenbrockStepper<PortableLanes>(setup);

        bool isPlain = model.Traits.IsPlain && !setup.IsForced;
        return (isPlain ? dynamics.CreateWholeRowStepper(setup) : null) ?? dynamics.CreateRungeKuttaStepper(setup);
    }
}
