namespace MlDaFast;

/// <summary>Other forms for a fitted curve or surface, each as near to it as that form allows: a finer grid, or a short formula.</summary>
internal sealed class Reshaping(TermCatalogue catalogue)
{
    /// <summary>A formula must draw at least this share of a curve's variance to be worth fitting to the readings.</summary>
    private const double LeastLikeness = 0.8;

    private const int RowsPerWeight = 4;
    private const int MostFormulas = 3;
    private const int Places = 24;
    private const int MostSurfaceBumps = 13;

    private static readonly double[] s_logSteepnesses = [0, 0.4, 0.8, 1.1, 1.35, 1.6, 1.8, 2, 2.2, 2.5, 3];

    /// <summary>The same on a grid with more bumps, over the ranges as they are now known; null if it is fine enough.</summary>
    public Bumps? Finer(Bumps bumps, double independentRows)
    {
        int count = bumps.Count * (bumps.Axes.Length == 1 ? 3 : 4) / (bumps.Axes.Length == 1 ? 2 : 3);
        if (count > (bumps.Axes.Length == 1 ? Bumps.MostCount : MostSurfaceBumps)
            || RowsPerWeight * Math.Pow(count, bumps.Axes.Length) > independentRows)
        {
            return null;
        }

        Bumps finer = catalogue.Smooth(bumps.Equation, Array.ConvertAll(bumps.Axes, Current), count) with { Size = bumps.Size };
        var gram = new double[finer.Values.Length * finer.Values.Length];
        var gradient = new double[finer.Values.Length];
        var samples = new Series(catalogue.Points.Count, finer.Values.Length);
        foreach ((int index, double[] point) in catalogue.Points.Index())
        {
            finer.Differentiate(point, samples[index]);
            System.Numerics.Tensors.TensorPrimitives.MultiplyAdd(samples[index], bumps.ValueAt(point), gradient, gradient);
        }

        DenseSolver solver = Backend.Simd.Solver;
        solver.AddGram(samples.Values, samples.Columns, gram, new double[solver.WorkspaceLength(samples.Columns, 1)]);
        Symmetric curvature = Symmetric.From(gram, samples.Columns, 0, samples.Columns).PlusDiagonal(_ => 1e-4);
        return finer with { Values = curvature.Factorise().Solve(gradient) };
    }

    /// <summary>The short formulas that look like a curve.</summary>
    public IEnumerable<Term> Formulas(Bumps curve)
    {
        if (curve.Axes.Length != 1)
            return [];

        double[][] points = [.. catalogue.Points.Where((_, index) => index % 3 == 0)];
        double[] values = Array.ConvertAll(points, point => curve.ValueAt(point));
        Shape[] likest =
        [
            .. Enum.GetValues<ShapeKind>()
                .Select(outline => Trials(curve, outline).Select(trial => Scale(trial, points, values)).MaxBy(scaled => scaled.Likeness))
                .Where(scaled => scaled.Likeness > LeastLikeness)
                .OrderByDescending(scaled => scaled.Likeness)
                .Take(MostFormulas)
                .Select(scaled => scaled.Shape),
        ];

        // A curve cannot draw a sharp step, so where it looks like a soft one, a sharp one is tried too.
        return likest.Concat(likest.Where(shape => shape.Outline == ShapeKind.Step).Select(Sharpen));
    }

    private static Shape Sharpen(Shape step) =>
        step with { Values = [.. step.Values[..Shape.Steepness], step.Values[Shape.Steepness] + 2] };

    /// <summary>Gives a formula of unit height the height and the offset that come nearest to some values.</summary>
    private static (Shape Shape, double Likeness) Scale(Shape unit, double[][] points, double[] values)
    {
        double[] own = Array.ConvertAll(points, point => unit.ValueAt(point));
        double ownMean = own.Average();
        double mean = values.Average();
        double ownSquares = Symmetric.Dot(own, own) - own.Length * ownMean * ownMean;
        double squares = Symmetric.Dot(values, values) - own.Length * mean * mean;
        double products = Symmetric.Dot(own, values) - own.Length * ownMean * mean;
        if (!(ownSquares > 1e-9 && squares > 0))
            return (unit, 0);

        double[] scaled = [.. unit.Values];
        scaled[Shape.Height] = products / ownSquares;
        if (scaled.Length > Shape.Offset)
            scaled[Shape.Offset] = mean - scaled[Shape.Height] * ownMean;

        double size = Math.Max(unit.Size, Math.Abs(scaled[Shape.Height]));
        return (unit with { Values = scaled, Size = size }, products * products / (ownSquares * squares));
    }

    private IEnumerable<Shape> Trials(Bumps curve, ShapeKind outline)
    {
        Axis axis = Current(curve.Axes[0]);
        int count = Shape.ValueCount(outline);
        return
            from place in Enumerable.Range(0, Places)
            from steepness in count > Shape.Steepness ? s_logSteepnesses : [0]
            let values = (double[])[1, axis.Centre + axis.Reach * ((2.0 * place + 1) / Places - 1), 0, steepness]
            select new Shape(curve.Equation, [axis], values[..count], outline) { Size = catalogue.SizeIn(curve.Equation) };
    }

    private Axis Current(Axis axis) => catalogue.Axes.FirstOrDefault(known => known.Source == axis.Source, axis);
}
