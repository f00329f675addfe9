namespace MlDaFast;

/// <summary>
/// What the two forms of the stiff integrator agree on. The method is RODAS3 (Sandu et al. 1997): four stages, third order, L-stable.
/// Its steps are the model's substeps, so that a result is a smooth function of the state. Only where its own estimate of the error
/// shows that one linearisation cannot cover a substep, as in a fast nonlinear transient, does a member take that substep in parts.
/// So it does where the stages' matrix has no positive determinant: something then grows too fast for the step, and an implicit
/// method would damp it, or step across a singularity. A member that is still so at the last attempt becomes NaN.
/// </summary>
internal static class Rosenbrock
{
    /// <summary>A part is taken again, a quarter as long, if its error is above this share of a variable's size.</summary>
    public const double GrossError = 0.01;

    /// <summary>A variable counts as at least this share of the largest, so that one that starts from zero has a size.</summary>
    public const double LeastSize = 1e-6;

    /// <summary>Enough to shrink by 10¹² and grow again. The last attempt takes all that is left, so a discontinuity ends too.</summary>
    public const int MostAttempts = 200;

    /// <summary>The relative change from which a slope is found by a difference. Its error is smooth, and far above rounding's.</summary>
    public const double Nudge = 1e-6;

    /// <summary>The same for the time, as a share of the step. It is larger because a clock may stand at a billion steps.</summary>
    public const double TimeNudge = 1e-4;
}
