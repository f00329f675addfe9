using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>
/// Every monomial up to a degree, for an error that is spread out. Its arguments run from −1 to 1 over the data, and are held level
/// a little beyond it, so that it cannot run away.
/// </summary>
/// <param name="Equation">The variable whose rate it is added to.</param>
/// <param name="Axes">Its arguments.</param>
/// <param name="Values">The constant, and then for each argument its own weight and those of its products with the ones up to it.</param>
/// <param name="Degree">1 or 2.</param>
internal sealed record Polynomial(int Equation, Axis[] Axes, double[] Values, int Degree) : Term(Equation, Axes, Values)
{
    private const double Level = 1.2;

    public override TermKind Kind => TermKind.Polynomial;

    public override int[] Form => [Degree];

    public override bool IsFlexible => true;

    public static int WeightCount(int axes, int degree) => 1 + axes + (degree == 2 ? axes * (axes + 1) / 2 : 0);

    public override void Differentiate(ReadOnlySpan<double> point, Span<double> slopes)
    {
        Span<double> arguments = stackalloc double[Axes.Length];
        int at = 0;
        slopes[at++] = 1;
        for (int i = 0; i < Axes.Length; i++)
        {
            arguments[i] = Math.Clamp((Axes[i].At(point) - Axes[i].Centre) / Axes[i].Reach, -Level, Level);
            slopes[at++] = arguments[i];
            for (int j = 0; Degree == 2 && j <= i; j++)
                slopes[at++] = arguments[i] * arguments[j];
        }
    }

    public override unsafe void AddTo(double* rates, double* sources, int members) =>
        LaneTerm.Add(new Lanes(this), rates, sources, members);

    public override string Text(Formula formula)
    {
        string level = formula.Number(Level);
        string[] arguments = Array.ConvertAll(
            Axes, axis => $"clamp(({axis.Text(formula)}{formula.Signed(-axis.Centre)})/{formula.Number(axis.Reach)}, -{level}, {level})");
        List<string> factors = [""];
        for (int i = 0; i < arguments.Length; i++)
        {
            factors.Add(arguments[i]);
            for (int j = 0; Degree == 2 && j <= i; j++)
                factors.Add($"{arguments[i]}*{arguments[j]}");
        }

        return formula.Sum(Values.Zip(factors));
    }

    private readonly unsafe struct Lanes(Polynomial term) : ILaneTerm
    {
        public T Evaluate<T>(double* sources)
            where T : unmanaged, ILanes<T>
        {
            T* arguments = stackalloc T[term.Axes.Length];
            double[] weights = term.Values;
            int at = 0;
            T sum = T.Of(weights[at++]);
            for (int i = 0; i < term.Axes.Length; i++)
            {
                ref readonly Axis axis = ref term.Axes[i];
                T scaled = (axis.Load<T>(sources) - T.Of(axis.Centre)) * T.Of(1 / axis.Reach);
                arguments[i] = T.AtLeast(T.AtMost(scaled, T.Of(Level)), T.Of(-Level));
                T factor = T.Of(weights[at++]);
                for (int j = 0; term.Degree == 2 && j <= i; j++)
                    factor = T.MultiplyAdd(T.Of(weights[at++]), arguments[j], factor);

                sum = T.MultiplyAdd(factor, arguments[i], sum);
            }

            return sum;
        }
    }
}
