namespace MlDaFast;

/// <summary>The terms that might be missing from a model, each with no weight yet, and what it costs to choose one of them.</summary>
internal sealed class TermCatalogue
{
    /// <summary>Before the readings, a missing term is thought to be about this share of its equation's rate.</summary>
    private const double ExpectedShare = 0.15;

    /// <summary>The logarithm of the odds against a model's lacking any one more term.</summary>
    private const double Doubt = 6;

    private const int CurveBumps = 10;
    private const int SurfaceBumps = 7;

    /// <summary>Each weight needs readings to determine it, and a step costs the square of their number.</summary>
    private const int MostDenseWeights = 160;

    private readonly Model _model;
    private readonly double[] _rates;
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
        Axes = [.. Equations.Concat(Enumerable.Range(_model.Dimension, _model.InputCount)).Select(source => AxisOf(source, many)).Where(axis => axis.Reach > 0)];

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
            [.. own.Item.Sources.Where(source => source < _model.Dimension + _model.InputCount).Order().Select(source => new Axis(source, 0, 1, false))],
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
            bool changesSign = Math.Abs(axis.Centre) < 0.8 * axis.Reach;
            foreach (int power in changesSign ? (int[])[1, 2, 3, MlDaFast.Monomial.SignedSquare] : [1, 2, 3])
                yield return Monomial(equation, [axis], [power]);
            foreach (Axis other in plain[(index + 1)..])
                yield return Monomial(equation, [axis, other], [1, 1]);
        }
    }

    public Bumps Smooth(int equation, params Axis[] axes) => Smooth(equation, axes, axes.Length == 1 ? CurveBumps : SurfaceBumps);

    public Bumps Smooth(int equation, Axis[] axes, int count) =>
        new(equation, axes, new double[(int)Math.Pow(count, axes.Length)], count) { Size = SizeIn(equation) };

    /// <summary>A polynomial in every equation; null if that would have too many weights.</summary>
    public Term[]? Dense(int degree)
    {
        int weights = Polynomial.WeightCount(Axes.Length, degree);
        return weights * Equations.Length > MostDenseWeights
            ? null
            : [.. Equations.Select(equation => new Polynomial(equation, Axes, new double[weights], degree) { Size = SizeIn(equation) / 3 })];
    }

    /// <summary>Minus the logarithm of the chance of these terms: the more there were like each to choose from, the less it shows.</summary>
    public double Penalty(IEnumerable<Term> terms)
    {
        double pairs = Axes.Length * (Axes.Length - 1) / 2.0;
        return terms.Sum(term => term switch
        {
            OwnMultiple => Doubt + Math.Log(_model.Dynamics!.OwnTerms.Count),
            MlDaFast.Monomial => Doubt + Math.Log(Equations.Length * (1 + 4 * Axes.Length + pairs)),
            Polynomial => Doubt,
            _ => Doubt + Math.Log(Equations.Length * (term.Axes.Length == 1 ? Axes.Length : pairs)),
        });
    }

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

    private Monomial Monomial(int equation, Axis[] axes, int[] powers)
    {
        var unit = new Monomial(equation, axes, [1], powers);
        double typical = Math.Sqrt(_points.Average(point => Math.Pow(unit.ValueAt(point), 2)));
        return unit with { Values = [0], Size = SizeIn(equation) / (typical > 0 ? typical : 1) };
    }
}
