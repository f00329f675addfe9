namespace MlDaFast.Cli.Commands;

/// <summary>The backends under the names that <c>--backend</c> takes.</summary>
internal static class Backends
{
    public static Backend Named(string name) => name switch
    {
        "reference" => Backend.Reference,
        "simd" or "auto" => Backend.Simd,
        _ => throw new ArgumentException($"There is no backend '{name}'."),
    };
}
