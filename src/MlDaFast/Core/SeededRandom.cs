namespace MlDaFast;

/// <summary>
/// SplitMix64 (Steele, Lea and Flood 2014), whose sequence we own. Work forks a stream by what it is for
/// (a row, a variable, a trial), so results do not depend on threads, ranks, or where a run was saved.
/// </summary>
internal struct SeededRandom(long seed)
{
    private const ulong GoldenGamma = 0x9E3779B97F4A7C15;
    private const int Layers = 256;
    private const double TailStart = 3.6541528853610088;
    private const double LayerArea = 4.92867323399e-3;
    private static readonly double[] s_layerEdges = BuildLayerEdges();

    private ulong _state = Mix((ulong)seed + GoldenGamma);

    /// <summary>Builds the table that the process's first normal number would otherwise allocate.</summary>
    public static void Prepare() => GC.KeepAlive(s_layerEdges);

    /// <summary>An independent stream, which depends only on this one's position and the key.</summary>
    public readonly SeededRandom Fork(long key) => new((long)(_state ^ Mix((ulong)key * GoldenGamma + 1)));

    public long NextSeed() => (long)(NextBits() >> 1);

    /// <summary>Uniform on [0, 1).</summary>
    public double NextUniform() => (NextBits() >> 11) * (1.0 / (1L << 53));

    /// <summary>Uniform on 0 to <paramref name="count"/> − 1.</summary>
    public int NextIndex(int count) => (int)Math.BigMul(NextBits(), (ulong)count, out _);

    /// <summary>A standard normal number, by the ziggurat method (Marsaglia and Tsang 2000).</summary>
    public double NextNormal()
    {
        double[] edges = s_layerEdges;
        while (true)
        {
            ulong bits = NextBits();
            int layer = (int)(bits % Layers);
            double x = ((long)bits >> 11) * (1.0 / (1L << 52)) * edges[layer];
            if (Math.Abs(x) < edges[layer + 1])
                return x;
            if (layer == 0)
                return Math.CopySign(NextTail(), x);
            if (double.Lerp(Density(edges[layer]), Density(edges[layer + 1]), NextUniform()) < Density(x))
                return x;
        }
    }

    private double NextTail()
    {
        while (true)
        {
            double excess = -Math.Log(1 - NextUniform()) / TailStart;
            if (-2 * Math.Log(1 - NextUniform()) > excess * excess)
                return TailStart + excess;
        }
    }

    private ulong NextBits() => Mix(_state += GoldenGamma);

    private static ulong Mix(ulong bits)
    {
        bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
        bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
        return bits ^ (bits >> 31);
    }

    private static double Density(double x) => Math.Exp(-0.5 * x * x);

    private static double[] BuildLayerEdges()
    {
        var edges = new double[Layers + 1];
        edges[0] = LayerArea / Density(TailStart);
        edges[1] = TailStart;
        for (int layer = 2; layer < Layers; layer++)
            edges[layer] = Math.Sqrt(-2 * Math.Log(LayerArea / edges[layer - 1] + Density(edges[layer - 1])));
        return edges;
    }
}
