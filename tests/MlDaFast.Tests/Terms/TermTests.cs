namespace MlDaFast.Tests;

public class TermTests
{
    private static readonly Axis s_first = new(0, 1, 8, IsPeriodic: false);
    private static readonly Axis s_second = new(2, 20, 15, IsPeriodic: false);
    private static readonly Axis s_turn = new(1, 0, Math.PI, IsPeriodic: true);

    private static readonly Term[] s_terms =
    [
        new Monomial(0, [], [0.3], []),
        new Monomial(1, [s_first, s_second], [0.01], [1, 1]),
        new Monomial(2, [s_first], [0.02], [Monomial.SignedSquare]),
        new Monomial(2, [s_first], [0.002], [3]),
        .. from count in (int[])[3, 10, Bumps.MostCount] select new Bumps(0, [s_first], Sample.Normal(count, count), count),
        .. from count in (int[])[3, 4, 7, 9, 13] select new Bumps(1, [s_turn, s_second], Sample.Normal(count * count, count), count),
        .. Enum.GetValues<ShapeKind>()
            .Select(outline => new Shape(2, [s_first], ((double[])[2, 0.5, -0.3, 1.2])[..Shape.ValueCount(outline)], outline)),
        new Polynomial(0, [s_first, s_turn, s_second], Sample.Normal(Polynomial.WeightCount(3, 1), 1), 1),
        new Polynomial(1, [s_first, s_turn, s_second], Sample.Normal(Polynomial.WeightCount(3, 2), 2), 2),
    ];

    public static TheoryData<int> Terms => [.. Enumerable.Range(0, s_terms.Length)];

    [Theory]
    [MemberData(nameof(Terms))]
    public void The_vector_form_steps_as_the_reference_does(int index)
    {
        Model model = TermModel.Add(new Lorenz63(), [s_terms[index]]);
        foreach (int members in (int[])[1, 7, 8, 9, 37])
        {
            // Wide enough to reach the fade, and beyond it.
            Ensemble fast = Sample.Ensemble(3, members, index, deviation: 15);
            Ensemble plain = fast.Copy();
            model.CreateStepper(members, Backend.Simd).Step(fast);
            model.CreateStepper(members, Backend.Reference).Step(plain);
            Check.Close(plain, fast, 1e-12);
        }
    }

    [Theory]
    [MemberData(nameof(Terms))]
    public void Its_slopes_are_those_of_its_value(int index)
    {
        Term term = s_terms[index];
        double[] point = [2.3, 4.1, 17];
        double At(int nudged, double nudge) =>
            (term with { Values = [.. term.Values.Select((value, i) => i == nudged ? value + nudge : value)] }).ValueAt(point);

        var slopes = new double[term.Values.Length];
        term.Differentiate(point, slopes);
        Check.Close([.. term.Values.Select((_, i) => (At(i, 1e-6) - At(i, -1e-6)) / 2e-6)], slopes, 1e-7);
    }

    [Theory]
    [MemberData(nameof(Terms))]
    public void Far_from_the_data_it_fades_or_stays_level(int index)
    {
        Term term = s_terms[index];
        bool staysLevel = term is Polynomial || term.Axes.Length == 0;
        Assert.Equal(staysLevel ? term.ValueAt([100, 1, -100]) : 0, term.ValueAt([200, 1, -300]), 1e-12);
    }

    [Fact]
    public void A_step_allocates_nothing()
    {
        Stepper stepper = TermModel.Add(new Lorenz63(), s_terms).CreateStepper(9);
        Ensemble states = Sample.Ensemble(3, 9, 1);
        Check.NoAllocation(() => stepper.Step(states));
    }
}
