namespace MlDaFast.Files;

/// <summary>What a problem says of the model that a program must make for it.</summary>
/// <param name="Parameters">The values for this model, in the problem's order.</param>
/// <param name="Inputs">The names of its known inputs.</param>
/// <param name="Start">Its rough first state, with a value for each variable.</param>
/// <param name="TimeStep">The model time between two rows.</param>
public sealed record ModelRequest(
    IReadOnlyDictionary<string, double> Parameters, IReadOnlyList<string> Inputs, IReadOnlyList<double> Start, double TimeStep);
