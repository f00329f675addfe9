namespace MlDaFast.Cli.Reproduce;

/// <summary>One of the paper's two systems, with the sizes that the paper gives and those that it leaves out.</summary>
/// <param name="Name">Its name in file names and tables.</param>
/// <param name="Title">Its name in prose.</param>
/// <param name="Create">Makes the model with a given error ε; 0 gives the truth.</param>
/// <param name="TimeStep">The model time between two rows.</param>
/// <param name="Exponent">The largest Lyapunov exponent, which sets the unit of valid time.</param>
/// <param name="Trials">The paper's number of trials.</param>
/// <param name="Members">The ensemble's size.</param>
/// <param name="Reservoir">The paper's table of hyperparameters.</param>
/// <param name="Ridge">β.</param>
/// <param name="Leads">The length of a forecast (P).</param>
internal sealed record TestSystem(
    string Name, string Title, Func<double, Model> Create, double TimeStep, double Exponent, int Trials, int Members,
    ReservoirSettings Reservoir, double Ridge, int Leads)
{
    /// <summary>The rows that only synchronise (Ts).</summary>
    public const int Sync = 500;

    public static TestSystem Lorenz { get; } = new(
        "lorenz63", "Lorenz 63", epsilon => new Lorenz63(b: 28 * (1 + epsilon), timeStep: 0.01),
        TimeStep: 0.01, Exponent: 0.906, Trials: 100, Members: 15,
        new() { Size = 1000, Degree = 3, SpectralRadius = 0.9, InputScale = 0.1, Patch = 0 }, Ridge: 1e-2, Leads: 1500);

    public static TestSystem Ks { get; } = new(
        "ks", "KS", epsilon => new KuramotoSivashinsky(epsilon, length: 35, points: 64, timeStep: 0.25),
        TimeStep: 0.25, Exponent: 0.072, Trials: 50, Members: 30,
        new() { Size = 2000, Degree = 3, SpectralRadius = 0.6, InputScale = 1, Patch = 0 }, Ridge: 3, Leads: 800);

    /// <summary>The rows that the readout is fitted to (T).</summary>
    public int TrainingRows { get; init; } = 20_000;

    /// <summary>The forecasts from each training. The paper makes one; more cost little and reduce the noise.</summary>
    public int Forecasts { get; init; } = 1;

    public double LyapunovTimes(double rows) => rows * TimeStep * Exponent;
}
