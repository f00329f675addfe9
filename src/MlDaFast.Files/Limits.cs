namespace MlDaFast.Files;

/// <summary>
/// Bounds far above real use, so that a mistake is refused at once and never ends as a stack overflow or an out-of-memory kill.
/// </summary>
internal static class Limits
{
    public const int ProblemBytes = 128 << 20;
    public const int Variables = 1 << 24;
    public const int Substeps = 1_000_000;
    public const int CorrelatedReadings = 4096;
    public const int LineLength = 1 << 29;

    private const double Gigabyte = 1 << 30;

    /// <summary>Refuses work that needs more than the machine, or its container, has.</summary>
    /// <param name="numbers">How many doubles it holds at once.</param>
    /// <param name="what">The work, as the subject of a sentence.</param>
    /// <param name="advice">What to change.</param>
    /// <exception cref="ArgumentException">There is not enough memory.</exception>
    public static void RequireMemory(double numbers, string what, string advice)
    {
        double needed = numbers * sizeof(double);
        if (needed > MemoryBudget.Bytes)
        {
            Require.Fail(FormattableString.Invariant(
                $"{what} would need about {needed / Gigabyte:N1} GB of memory, and {MemoryBudget.Describe()}. {advice}"));
        }
    }

    /// <summary>Checks the settings that were given. Those that training chooses are small.</summary>
    /// <exception cref="ArgumentException">There is not enough memory.</exception>
    public static void RequireMemory(Model model, int readings, HybridSettings settings, bool trains)
    {
        double members = Math.Max(settings.Filter.Members ?? 0, AlignedBuffer.Line);
        double variables = model.Dimension;
        double filter = members * (4 * variables + 3.0 * readings + 4 * members);
        RequireMemory(filter, $"A filter of {members} members and {variables} variables", "Lower filter.members.");
        if (!trains || settings.Reservoir.Size is not { } size)
            return;

        ReservoirSettings reservoir = Defaults.FillReservoir(settings, model, rows: 0);
        double patchPoints = reservoir.Patch is > 0 and int patch ? Math.Pow(patch, model.Grid?.Height > 1 ? 2 : 1) : variables;
        double patches = Math.Max(1, variables / (model.Grid?.Fields ?? 1) / patchPoints);
        double outputs = variables / patches;
        double features = size + outputs;
        double readouts = reservoir.Shared == false ? patches : 1;
        double edges = size * Math.Min(reservoir.Degree ?? 0, size);
        double training = (readouts + 1) * features * (features + outputs) + 2 * edges + patches * size;
        RequireMemory(
            filter + training, $"Training a reservoir of {size} nodes on {variables} variables",
            "Lower reservoir.size, or on a grid set reservoir.patch.");
    }
}
