namespace MlDaFast.Files;

/// <param name="Name">Its key in <c>parameters</c>.</param>
/// <param name="Default">Its value if that is absent.</param>
/// <param name="IsCount">Whether it is a whole number that the state's size is proportional to.</param>
internal sealed record BuiltinParameter(string Name, double Default, bool IsCount = false);

/// <summary>A model that <c>builtin</c> can name.</summary>
/// <param name="Name">That name.</param>
/// <param name="TimeStep">The default dt.</param>
/// <param name="Parameters">Its parameters.</param>
/// <param name="Create">Makes it from the parameters' values, dt, and the substeps if they were given.</param>
internal sealed record Builtin(string Name, double TimeStep, BuiltinParameter[] Parameters, Func<double[], double, int?, Model> Create)
{
    private const double LongestFastStep = 0.005;

    public static IReadOnlyList<Builtin> All { get; } =
    [
        new("lorenz63", 0.01, [new("a", 10), new("b", 28), new("c", 8.0 / 3), new("epsilon", 0)],
            (p, dt, substeps) => new Lorenz63(p[0], p[1] * (1 + p[3]), p[2], dt, substeps ?? 1)),
        new("lorenz96", 0.05, [new("size", 40, IsCount: true), new("forcing", 8)],
            (p, dt, substeps) => new Lorenz96((int)p[0], p[1], dt, substeps ?? 1)),
        new("ks", 0.25, [new("epsilon", 0), new("length", 35), new("points", 64, IsCount: true)],
            (p, dt, substeps) => new KuramotoSivashinsky(p[0], p[1], (int)p[2], dt, substeps ?? 1)),
        new(
            "lorenz96-two-scale", 0.05,
            [new("size", 36, IsCount: true), new("fast", 10, IsCount: true), new("forcing", 10), new("h", 1), new("b", 10), new("c", 10)],
            (p, dt, substeps) => new TwoScaleLorenz96(
                (int)p[0], (int)p[1], p[2], p[3], p[4], p[5], dt, substeps ?? (int)Math.Ceiling(dt / LongestFastStep - 1e-9))),
        new(
            "ginzburg-landau", 0.125,
            [
                new("width", 32, IsCount: true), new("height", 32, IsCount: true),
                new("b", 1), new("c", -1.5), new("spacing", 1), new("epsilon", 0),
            ],
            (p, dt, substeps) => new GinzburgLandau((int)p[0], (int)p[1], p[2], p[3] * (1 + p[5]), p[4], dt, substeps ?? 1)),
    ];

    public static Builtin Named(Entry name) => All[name.Choice([.. All.Select(builtin => builtin.Name)])];
}
