namespace MlDaFast;

/// <summary>A parameter that is to be estimated.</summary>
/// <param name="Name">Its name in results and messages.</param>
/// <param name="Guess">The value to start from.</param>
/// <param name="Lowest">The least value that it can take.</param>
/// <param name="Highest">The greatest value that it can take.</param>
public sealed record UnknownParameter(
    string Name, double Guess, double Lowest = double.NegativeInfinity, double Highest = double.PositiveInfinity);
