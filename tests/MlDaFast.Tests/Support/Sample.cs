namespace MlDaFast.Tests;

/// <summary>Seeded random test data.</summary>
internal static class Sample
{
    public static double[] Normal(int count, long seed, double deviation = 1)
    {
        var random = new SeededRandom(seed);
        var values = new double[count];
        for (int i = 0; i < count; i++)
            values[i] = deviation * random.NextNormal();
        return values;
    }

    /// <summary>The spare lanes hold NaN, so that a kernel which reads them is caught.</summary>
    public static Ensemble Ensemble(int variables, int members, long seed, double deviation = 1)
    {
        var ensemble = new Ensemble(variables, members);
        ensemble.Padded.Fill(double.NaN);
        double[] values = Normal(variables * members, seed, deviation);
        for (int variable = 0; variable < variables; variable++)
            values.AsSpan(variable * members, members).CopyTo(ensemble[variable]);
        return ensemble;
    }

    public static Ensemble Copy(this Ensemble ensemble)
    {
        var copy = new Ensemble(ensemble.Variables, ensemble.Members);
        ensemble.CopyTo(copy);
        return copy;
    }

    public static Backend Backend(string name) => name == "reference" ? MlDaFast.Backend.Reference : MlDaFast.Backend.Simd;
}
