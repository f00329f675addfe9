using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>The short formulas of one argument x. The numbers are part of the saved format.</summary>
internal enum ShapeKind
{
    /// <summary>a·max(x − c, 0), as of an overflow.</summary>
    RampAbove = 0,

    /// <summary>a·max(c − x, 0).</summary>
    RampBelow = 1,

    /// <summary>a·|x − c| + b.</summary>
    Kink = 2,

    /// <summary>a·tanh(k(x − c)) + b: a saturation, or if steep a step, as of dry friction.</summary>
    Step = 3,

    /// <summary>a·sin(k(x − c)) + b.</summary>
    Wave = 4,

    /// <summary>a·exp(−(k(x − c))²) + b.</summary>
    Bell = 5,
}

/// <summary>A short formula of one argument, which fades away from the data.</summary>
/// <param name="Equation">The variable whose rate it is added to.</param>
/// <param name="Axes">The argument.</param>
/// <param name="Values">
/// As many as it has of: the height a, the place c, the offset b, and the logarithm of k times the axis's reach.
/// </param>
/// <param name="Outline">Which formula.</param>
internal sealed record Shape(int Equation, Axis[] Axes, double[] Values, ShapeKind Outline) : Term(Equation, Axes, Values)
{
    public const int Height = 0;
    public const int Place = 1;
    public const int Offset = 2;
    public const int Steepness = 3;

    /// <summary>A steeper step would slip between an integrator's stages, and have no slope to fit by.</summary>
    private const double MostSteepness = 5.5;

    public override TermKind Kind => TermKind.Shape;

    public override int[] Form => [(int)Outline];

    /// <summary>What turns the height into the formula's leading factor.</summary>
    public double HeightFactor => Values.Length > Steepness ? 1 : Rate;

    private double OffsetValue => Values.Length > Offset ? Values[Offset] : 0;

    /// <summary>k; a straight formula is 1 at one reach from its place.</summary>
    private double Rate => (Values.Length > Steepness ? Math.Exp(Math.Min(Values[Steepness], MostSteepness)) : 1) / Axes[0].Reach;

    public static int ValueCount(ShapeKind outline) => outline switch
    {
        ShapeKind.RampAbove or ShapeKind.RampBelow => 2,
        ShapeKind.Kink => 3,
        _ => 4,
    };

    public static bool Fits(ShapeKind outline, int values) => Enum.IsDefined(outline) && values == ValueCount(outline);

    public override (double Mean, double Deviation) Prior(int index) => index switch
    {
        Place => (Axes[0].Centre, Axes[0].Reach),
        Steepness => (2, 2),
        _ => (0, Size),
    };

    public override double ValueAt(ReadOnlySpan<double> point) =>
        (Values[Height] * Curve(Rate * (Axes[0].At(point) - Values[Place])).Value + OffsetValue) * Axes[0].Fade(point);

    public override void Differentiate(ReadOnlySpan<double> point, Span<double> slopes)
    {
        double rate = Rate;
        double argument = rate * (Axes[0].At(point) - Values[Place]);
        double fade = Axes[0].Fade(point);
        (double value, double slope) = Curve(argument);
        slopes[Height] = fade * value;
        slopes[Place] = -fade * Values[Height] * slope * rate;
        if (Values.Length > Offset)
            slopes[Offset] = fade;
        if (Values.Length > Steepness)
            slopes[Steepness] = Values[Steepness] < MostSteepness ? fade * Values[Height] * slope * argument : 0;
    }

    public override unsafe void AddTo(double* rates, double* sources, int members) =>
        LaneTerm.Add(new Lanes(this), rates, sources, members);

    public override string Text(Formula formula)
    {
        string shifted = Axes[0].Text(formula) + formula.Signed(-Values[Place]);
        string scaled = $"{formula.Number(Rate)}*({shifted})";
        string curve = Outline switch
        {
            ShapeKind.RampAbove => $"max({shifted}, 0)",
            ShapeKind.RampBelow => $"max({formula.Number(Values[Place])} - {Axes[0].Text(formula)}, 0)",
            ShapeKind.Kink => $"abs({shifted})",
            ShapeKind.Step => $"tanh({scaled})",
            ShapeKind.Wave => $"sin({scaled})",
            _ => $"exp(-({scaled})^2)",
        };
        string text = $"{formula.Number(Values[Height] * HeightFactor)}*{curve}{formula.Signed(OffsetValue)}";
        string fade = Axes[0].FadeText(formula);
        return fade.Length > 0 ? $"({text}){fade}" : text;
    }

    private (double Value, double Slope) Curve(double argument)
    {
        switch (Outline)
        {
            case ShapeKind.RampAbove:
                return argument > 0 ? (argument, 1) : (0, 0);
            case ShapeKind.RampBelow:
                return argument < 0 ? (-argument, -1) : (0, 0);
            case ShapeKind.Kink:
                return (Math.Abs(argument), argument < 0 ? -1 : 1);
            case ShapeKind.Step:
                double step = Math.Tanh(argument);
                return (step, 1 - step * step);
            case ShapeKind.Wave:
                return Math.SinCos(argument);
            default:
                double bell = Math.Exp(-argument * argument);
                return (bell, -2 * argument * bell);
        }
    }

    private readonly unsafe struct Lanes(Shape term) : ILaneTerm
    {
        /// <summary>Far beyond the fade, and within what the vector functions take.</summary>
        private const double Farthest = 1e4;

        private const double FarthestOfBell = 25;

        public T Evaluate<T>(double* sources)
            where T : unmanaged, ILanes<T>
        {
            ref readonly Axis axis = ref term.Axes[0];
            T value = axis.Load<T>(sources);
            T argument = T.Of(term.Rate) * (value - T.Of(term.Values[Place]));
            T curve = term.Outline switch
            {
                ShapeKind.RampAbove => T.AtLeast(argument, T.Of(0)),
                ShapeKind.RampBelow => T.AtLeast(-argument, T.Of(0)),
                ShapeKind.Kink => T.Abs(argument),
                ShapeKind.Step => VectorMath.Tanh(argument),
                ShapeKind.Wave => LaneFunctions.Sine(T.AtLeast(T.AtMost(argument, T.Of(Farthest)), T.Of(-Farthest))),
                _ => LaneFunctions.Exp(-T.AtMost(argument * argument, T.Of(FarthestOfBell * FarthestOfBell))),
            };
            return T.MultiplyAdd(T.Of(term.Values[Height]), curve, T.Of(term.OffsetValue)) * axis.Fade(value);
        }
    }
}
