using System.Text.RegularExpressions;

namespace MlDaFast;

/// <summary>The terms that might be missing from a model, each with no weight yet, and what it costs to choose one of them.</summary>
internal sealed partial class TermCatalogue
{
    /// <summary>Before the readings, a missing term is thought to be about this share of its equation's rate.</summary>
    private const double ExpectedShare = 0.15;

    /// <summary>The logarithm of the odds against a model's lacking any one more term.</summary>
    private const double Doubt = 6;

    /// <summary>The further odds against the error being in a term that has no number of its own.</summary>
    private const double SharedDoubt = 2;

    private const int CurveBumps = 10;
    private const int SurfaceBumps = 7;

    /// <summary>Each weight needs readings to determine it, and a step costs the square of their number.</summary>
    public const int MostWeights = 160;

    /// <summary>A step is first tried a thirtieth of the reach wide.</summary>
    private const double StepSteepness = 3.4;

    /// <summary>In reaches from the centre, on the side where the ramp acts.</summary>
    private static readonly double[] s_rampPlaces = [0, 0.45, 0.8];

    private readonly Model _model;
    private readonly double[] _rates;
    private readonly double[] _ownDoubts;
    private readonly double[][] _points;

    /// <param name="trace">A pass over all the rows, whose states give the ranges.</param>
    public TermCatalogue(Trace trace)
    {
        FitProblem problem = trace.Problem;
        Recording recording = problem.Recording;
        _model = problem.Model;
        double[] Point(int row) => [.. trace.Analyses[row], .. recording.InputsAt(row)];

        _points = [.. Spaced(recording.Rows, 500).Select(Point)];
        double[][] many = [.. Spaced(recording.Rows, 10_000).Select(Point)];
        Equations = [.. Enumerable.Range(0, _model.Dimension).Where(variable => !problem.Traits[variable].IsAccumulator)];
        IEnumerable<int> sources = Equations.Concat(Enumerable.Range(_model.Dimension, _model.InputCount));
        Axes = [.. sources.Select(source => AxisOf(source, many)).Where(axis => axis.Reach > 0)];

        _ownDoubts = OwnDoubts(_model);

        int[] steps = [.. Spaced(recording.Rows, 2000).Where(row => !recording.StartsRun(row))];
        double Rate(int variable) => Math.Sqrt(steps
            .Select(row => Math.Pow((trace.Forecasts[row][variable] - trace.Analyses[row - 1][variable]) / problem.Intervals[row][1], 2))
            .DefaultIfEmpty()
            .Average());

        // An equation that says that nothing happens may still lack a term.
        _rates = [.. problem.Scales.Select((scale, variable) => Math.Max(Rate(variable), 0.01 * scale / _model.TimeStep))];
    }

    /// <summary>The variables whose equations may gain a term.</summary>
    public int[] Equations { get; }

    /// <summary>The variables and inputs that vary.</summary>
    public Axis[] Axes { get; }

    /// <summary>States and inputs that are spread as the data is.</summary>
    public IReadOnlyList<double[]> Points => _points;

    /// <summary>The size that a missing term is expected to have.</summary>
    public double SizeIn(int equation) => ExpectedShare * _rates[equation];

    public IEnumerable<Term> OwnMultiples() => (_model.Dynamics?.OwnTerms ?? []).Index()
        .Where(own => Equations.Contains(own.Item.Equation))
        .Select(own => new OwnMultiple(
            own.Item.Equation,
            [
                .. own.Item.Sources
                    .Where(source => source < _model.Dimension + _model.InputCount)
                    .Order()
                    .Select(source => new Axis(source, 0, 1, IsPeriodic: false)),
            ],
            [0],
            _model.Dimension + _model.InputCount + own.Index)
        { Size = 2 * ExpectedShare });

    /// <summary>The constant, the products of up to two arguments, and each argument's signed square and cube.</summary>
    public IEnumerable<Term> Monomials(int equation)
    {
        Axis[] plain = Array.FindAll(Axes, axis => !axis.IsPeriodic);
        yield return Monomial(equation, [], []);
        foreach ((int index, Axis axis) in plain.Index())
        {
            foreach (int power in ChangesSign(axis) ? (int[])[1, 2, 3, MlDaFast.Monomial.SignedSquare] : [1, 2, 3])
                yield return Monomial(equation, [axis], [power]);
            foreach (Axis other in plain[(index + 1)..])
                yield return Monomial(equation, [axis, other], [1, 1]);
        }
    }

    /// <summary>Ramps that begin at a few places, as of an overflow or a stop, and a step at zero, as of dry friction.</summary>
    public IEnumerable<Term> Kinks(int equation)
    {
        foreach (Axis axis in Axes.Where(axis => !axis.IsPeriodic))
        {
            foreach (double place in s_rampPlaces)
            {
                yield return Sized(new Shape(equation, [axis], [1, axis.Centre + place * axis.Reach], ShapeKind.RampAbove));
                yield return Sized(new Shape(equation, [axis], [1, axis.Centre - place * axis.Reach], ShapeKind.RampBelow));
            }

            if (ChangesSign(axis))
                yield return Sized(new Shape(equation, [axis], [1, 0, 0, StepSteepness], ShapeKind.Step));
        }
    }

    public Bumps Smooth(int equation, params Axis[] axes) => Smooth(equation, axes, axes.Length == 1 ? CurveBumps : SurfaceBumps);

    public Bumps Smooth(int equation, Axis[] axes, int count) =>
        new(equation, axes, new double[(int)Math.Pow(count, axes.Length)], count) { Size = SizeIn(equation), MostSize = SizeIn(equation) };

    /// <summary>A polynomial in every equation; null if that would have too many weights.</summary>
    public Term[]? Dense(int degree)
    {
        int weights = Polynomial.WeightCount(Axes.Length, degree);
        return weights * Equations.Length > MostWeights
            ? null
            : [.. Equations.Select(equation =>
                new Polynomial(equation, Axes, new double[weights], degree) { Size = SizeIn(equation) / 3, MostSize = SizeIn(equation) })];
    }

    /// <summary>
    /// Minus the logarithm of the chance of these terms: the more there were like each to choose from, the less it shows.
    /// </summary>
    public double Penalty(IEnumerable<Term> terms)
    {
        double pairs = Axes.Length * (Axes.Length - 1) / 2.0;
        return terms.Sum(term => term switch
        {
            OwnMultiple multiple => Doubt + Math.Log(_model.Dynamics!.OwnTerms.Count) + _ownDoubts[multiple.IndexIn(_model)],
            MlDaFast.Monomial => Doubt + Math.Log(Equations.Length * (1 + 4 * Axes.Length + pairs)),
            Polynomial => Doubt,
            _ => Doubt + Math.Log(Equations.Length * (term.Axes.Length == 1 ? Axes.Length : pairs)),
        });
    }

    /// <summary>
    /// Rescaling a hidden variable moves an error from one coefficient to another, and no reading can tell where it was.
    /// A number that the user gave to one term alone is then likelier to be wrong than a term's form, or half of a bracket.
    /// </summary>
    private static double[] OwnDoubts(Model model)
    {
        HashSet<string> sources =
            [.. Enumerable.Range(0, model.Dimension + model.InputCount).Select(new Formula(model, IsExact: true).Name)];
        string[][] factors =
        [
            .. (model.Dynamics?.OwnTerms ?? [])
                .Select(own => Factor().Matches(own.Text).Select(match => match.Value).Except(sources).ToArray()),
        ];
        bool IsOwned(string factor) => !char.IsLetter(factor[0]) || factors.Count(others => others.Contains(factor)) == 1;

        return Array.ConvertAll(factors, own => own.Any(IsOwned) ? 0 : SharedDoubt);
    }

    /// <summary>A name that is not a function's, or a number that is not a power.</summary>
    [GeneratedRegex(@"(?<![\w.^])[\w.]+(?![\w.(])")]
    private static partial Regex Factor();

    private static bool ChangesSign(Axis axis) => Math.Abs(axis.Centre) < 0.8 * axis.Reach;

    private static IEnumerable<int> Spaced(int rows, int most) =>
        Enumerable.Range(0, Math.Min(rows, most)).Select(index => (int)((long)index * rows / Math.Min(rows, most)));

    private Axis AxisOf(int source, double[][] points)
    {
        if (source < _model.Dimension && _model.TraitsOf(source).Period is { } period)
            return new(source, 0, period / 2, IsPeriodic: true);

        // A filter that stumbles now and then must not stretch the range.
        double[] values = Array.ConvertAll(points, point => point[source]);
        Array.Sort(values);
        double lowest = values[values.Length / 1000];
        double highest = values[^(1 + values.Length / 1000)];
        bool varies = highest - lowest > 1e-9 * Math.Abs(highest);
        return new(source, (lowest + highest) / 2, varies ? (highest - lowest) / 2 : 0, IsPeriodic: false);
    }

    private Term Monomial(int equation, Axis[] axes, int[] powers) => Sized(new Monomial(equation, axes, [1], powers));

    /// <summary>
    /// Takes away the weight, which is 1, of a term's first value, and gives it the size that makes the term as large as expected.
    /// </summary>
    private Term Sized(Term unit)
    {
        double typical = Math.Sqrt(_points.Average(point => Math.Pow(unit.ValueAt(point), 2)));
        return unit with { Values = [0, .. unit.Values[1..]], Size = SizeIn(unit.Equation) / (typical > 0 ? typical : 1) };
    }
}
