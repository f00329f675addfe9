using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>A weight times a product of powers, which fades away from the data. With no axes it is a constant.</summary>
/// <param name="Equation">The variable whose rate it is added to.</param>
/// <param name="Axes">The factors.</param>
/// <param name="Values">The weight.</param>
/// <param name="Powers">Each factor's power, or <see cref="SignedSquare"/>.</param>
internal sealed record Monomial(int Equation, Axis[] Axes, double[] Values, int[] Powers) : Term(Equation, Axes, Values)
{
    /// <summary>Stands for x·|x|, the form of drag.</summary>
    public const int SignedSquare = -2;

    public override TermKind Kind => TermKind.Monomial;

    public override int[] Form => Powers;

    public static bool ArePowers(int[] powers) => Array.TrueForAll(powers, power => power is SignedSquare or (>= 1 and <= 3));

    public override void Differentiate(ReadOnlySpan<double> point, Span<double> slopes)
    {
        double product = 1;
        for (int factor = 0; factor < Axes.Length; factor++)
        {
            double value = Axes[factor].At(point);
            product *= Axes[factor].Fade(point) * value * Powers[factor] switch
            {
                1 => 1,
                2 => value,
                3 => value * value,
                _ => Math.Abs(value),
            };
        }

        slopes[0] = product;
    }

    public override unsafe void AddTo(double* rates, double* sources, int members) =>
        LaneTerm.Add(new Lanes(this), rates, sources, members);

    public override string Text(Formula formula) =>
        formula.Number(Values[0]) + FactorsText(formula) + string.Concat(Axes.Select(axis => axis.FadeText(formula)));

    /// <summary>The factors, each after a <c>*</c>.</summary>
    public string FactorsText(Formula formula) =>
        string.Concat(Axes.Select(axis => axis.Text(formula)).Zip(Powers, (name, power) => power switch
        {
            1 => $"*{name}",
            SignedSquare => $"*{name}*abs({name})",
            _ => $"*{name}^{power}",
        }));

    private readonly unsafe struct Lanes(Monomial term) : ILaneTerm
    {
        public T Evaluate<T>(double* sources)
            where T : unmanaged, ILanes<T>
        {
            T product = T.Of(term.Values[0]);
            for (int factor = 0; factor < term.Axes.Length; factor++)
            {
                ref readonly Axis axis = ref term.Axes[factor];
                T value = axis.Load<T>(sources);
                int power = term.Powers[factor];
                T raised = power == 1 ? value : power == 2 ? value * value : power == 3 ? value * value * value : value * T.Abs(value);
                product *= raised * axis.Fade(value);
            }

            return product;
        }
    }
}
