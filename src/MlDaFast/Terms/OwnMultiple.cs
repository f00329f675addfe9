using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>A multiple of one of the equation's own terms: a coefficient that is off. Like that term, it holds everywhere.</summary>
/// <param name="Equation">The variable whose rate it is added to.</param>
/// <param name="Axes">What the own term depends on.</param>
/// <param name="Values">The multiple.</param>
/// <param name="Source">Where a point holds the own term's value.</param>
internal sealed record OwnMultiple(int Equation, Axis[] Axes, double[] Values, int Source) : Term(Equation, Axes, Values)
{
    public override TermKind Kind => TermKind.OwnMultiple;

    public override int[] Form => [Source];

    /// <summary>Its index among the model's own terms.</summary>
    public int IndexIn(Model model) => Source - model.Dimension - model.InputCount;

    public override void Differentiate(ReadOnlySpan<double> point, Span<double> slopes) => slopes[0] = point[Source];

    public override unsafe void AddTo(double* rates, double* sources, int members) =>
        LaneTerm.Add(new Lanes(this), rates, sources, members);

    public override string Text(Formula formula)
    {
        string own = OwnText(formula.Model);
        return formula.Number(Values[0]) + (own.StartsWith('-') ? $"*({own})" : $"*{own}");
    }

    public string OwnText(Model model) => model.Dynamics!.OwnTerms[IndexIn(model)].Text;

    private readonly unsafe struct Lanes(OwnMultiple term) : ILaneTerm
    {
        public T Evaluate<T>(double* sources)
            where T : unmanaged, ILanes<T> => T.Of(term.Values[0]) * T.Load(sources + term.Source * Rates.Width);
    }
}
