using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>
/// The Kuramoto–Sivashinsky equation on a periodic line, uₜ = −u uₓ − (1 + ε) uₓₓ − uₓₓₓₓ,
/// stepped in Fourier space by ETDRK4 (Cox and Matthews 2002) without dealiasing.
/// </summary>
public sealed class KuramotoSivashinsky : Model, IResizableField
{
    private const double SpinUpTime = 200;

    private readonly Lazy<RealFourier> _fourier;

    /// <summary>Describes the equation.</summary>
    /// <param name="epsilon">The relative error in the uₓₓ term: 0 is the true system.</param>
    /// <param name="length">The length of the line.</param>
    /// <param name="points">The grid points: any number, though those with small prime factors are fastest.</param>
    /// <param name="timeStep">The model time between two rows.</param>
    /// <param name="substeps">The ETDRK4 steps in one row.</param>
    /// <exception cref="ArgumentException">
    /// There are fewer than 4 points, epsilon is not finite, or another value is not above zero.
    /// </exception>
    public KuramotoSivashinsky(double epsilon = 0, double length = 35, int points = 64, double timeStep = 0.25, int substeps = 1)
        : base(Require.AtLeast(points, 4), timeStep, grid: new Grid(points, uniform: true))
    {
        Epsilon = Require.Finite(epsilon);
        LineLength = Require.Positive(length);
        Substeps = Require.AtLeast(substeps, 1);
        _fourier = new(() => new RealFourier(points));
    }

    internal double Epsilon { get; }

    internal double LineLength { get; }

    internal int Substeps { get; }

    /// <inheritdoc/>
    public override string VariableName(int variable) => $"u{variable}";

    /// <inheritdoc/>
    /// <remarks>The equation conserves the spatial mean, and this state's is zero.</remarks>
    public override void GetStart(Span<double> state, long seed = 0)
    {
        SpinUp.Scatter(this, state, seed, mean: 0, deviation: 0.5);
        double mean = 0;
        foreach (double value in state)
            mean += value / Dimension;
        foreach (ref double value in state)
            value -= mean;

        int steps = SpinUp.Steps(SpinUpTime, TimeStep / Substeps, 0.25);
        SpinUp.Run(new KuramotoSivashinsky(Epsilon, LineLength, Dimension, SpinUpTime, steps), state);
        Traits.Clamp(state);
    }

    /// <inheritdoc/>
    public override Stepper CreateStepper(int members, Backend? backend = null)
    {
        if (backend is { IsReference: true })
            return new ReferenceEtd(this, members);

        int threads = backend?.Threads ?? 1;
        return Lanes512.IsSupported
            ? new EtdStepper<Lanes512>(this, members, _fourier.Value, threads)
            : new EtdStepper<PortableLanes>(this, members, _fourier.Value, threads);
    }

    Model IResizableField.OnGrid(int width, int height) =>
        new KuramotoSivashinsky(Epsilon, LineLength * width / Dimension, width, TimeStep, Substeps);
}
