namespace MlDaFast.Bench;

/// <summary>Inputs for kernels, and the plain layouts that peers want.</summary>
internal static class Data
{
    public static AlignedBuffer Uniform(int count, long seed, double bound = 1)
    {
        var random = new SeededRandom(seed);
        var buffer = new AlignedBuffer(count);
        foreach (ref double value in buffer.Span)
            value = bound * (2 * random.NextUniform() - 1);
        return buffer;
    }

    public static Ensemble UniformEnsemble(int variables, int members, long seed)
    {
        var ensemble = new Ensemble(variables, members);
        Uniform(ensemble.Padded.Length, seed).Span.CopyTo(ensemble.Padded);
        return ensemble;
    }

    public static AlignedBuffer Aligned(ReadOnlySpan<double> values)
    {
        var buffer = new AlignedBuffer(values.Length);
        values.CopyTo(buffer.Span);
        return buffer;
    }

    public static double[] ToArray(this AlignedBuffer buffer) => buffer.Span.ToArray();

    /// <summary>Variable after variable, without the spare lanes.</summary>
    public static double[] ByVariable(this Ensemble ensemble) =>
        [.. Enumerable.Range(0, ensemble.Variables).SelectMany(variable => ensemble[variable].ToArray())];

    /// <summary>Member after member.</summary>
    public static double[] ByMember(this Ensemble ensemble) =>
        [.. from member in Enumerable.Range(0, ensemble.Members)
            from variable in Enumerable.Range(0, ensemble.Variables) select ensemble[variable][member]];

    public static double[] LowerTriangle(this AlignedBuffer matrix, int size) =>
        [.. Enumerable.Range(0, size).SelectMany(row => matrix.Span.Slice(row * size, row + 1).ToArray())];

    public static Ensemble Copy(this Ensemble ensemble)
    {
        var copy = new Ensemble(ensemble.Variables, ensemble.Members);
        ensemble.CopyTo(copy);
        return copy;
    }
}
