using MlDaFast.Kernels;
using Edges = System.Collections.Generic.List<(int Source, double Weight)>;

namespace MlDaFast;

/// <summary>Draws reservoirs.</summary>
internal static class RandomReservoir
{
    private const int MixedInputs = 3;

    /// <summary>
    /// With <paramref name="mixInputs"/>, the last input is the constant 1 and feeds every node, which breaks tanh's odd symmetry,
    /// and each node takes several other inputs, so that its state holds their products.
    /// </summary>
    public static Reservoir Draw(int size, int inputs, double degree, double spectralRadius, double inputScale, long seed, bool mixInputs)
    {
        Require.AtLeast(size, 1);
        Require.AtLeast(inputs, mixInputs ? 2 : 1);
        Require.Positive(inputScale);
        if (Require.Positive(degree) > size)
            Require.Fail(FormattableString.Invariant($"A reservoir of {size} nodes cannot have a degree of {degree}."));
        if (Require.Finite(spectralRadius) < 0)
            Require.Fail("spectralRadius must not be negative.");

        var random = new SeededRandom(seed);
        Edges[] adjacency = DrawAdjacency(size, spectralRadius > 0 ? degree : 0, spectralRadius, ref random);
        var feeds = new Edges[size];
        int variables = mixInputs ? inputs - 1 : inputs;
        for (int node = 0; node < size; node++)
        {
            feeds[node] = [((int)((long)node * variables / size), inputScale * (2 * random.NextUniform() - 1))];
            for (int extra = 1; mixInputs && extra < MixedInputs; extra++)
                feeds[node].Add((random.NextIndex(variables), inputScale * (2 * random.NextUniform() - 1)));
            if (mixInputs)
                feeds[node].Add((variables, 2 * random.NextUniform() - 1));
        }

        // The nodes' numbers are arbitrary, and the products are fastest with equally long rows side by side.
        int[] order = [.. Enumerable.Range(0, size).OrderBy(node => adjacency[node].Count)];
        int[] renumbered = new int[size];
        for (int position = 0; position < size; position++)
            renumbered[order[position]] = position;
        return new Reservoir(
            ToMatrix([.. order.Select(node => adjacency[node].ConvertAll(edge => (renumbered[edge.Source], edge.Weight)))], size),
            ToMatrix([.. order.Select(node => feeds[node])], inputs));
    }

    private static Edges[] DrawAdjacency(int size, double degree, double spectralRadius, ref SeededRandom random)
    {
        Edges[] rows = [.. Enumerable.Range(0, size).Select(_ => new Edges())];
        if (degree == 0)
            return rows;
        for (int edges = Require.ArrayLength((long)(size * degree)); edges > 0; edges--)
            rows[random.NextIndex(size)].Add((random.NextIndex(size), 1 - random.NextUniform()));

        double radius = SpectralRadius.Of(ToMatrix(rows, size));
        if (radius == 0)
        {
            // A graph with no cycle is nilpotent, and no factor can give it a radius; one self-loop does.
            int node = random.NextIndex(size);
            rows[node].Add((node, radius = 1));
        }

        return Array.ConvertAll(rows, row => row.ConvertAll(edge => (edge.Source, edge.Weight * spectralRadius / radius)));
    }

    private static SparseMatrix ToMatrix(Edges[] rows, int columns)
    {
        int[] starts = new int[rows.Length + 1];
        for (int row = 0; row < rows.Length; row++)
            starts[row + 1] = starts[row] + rows[row].Count;
        (int Source, double Weight)[] edges = [.. rows.SelectMany(row => row)];
        return new SparseMatrix(
            columns, starts, Array.ConvertAll(edges, edge => edge.Source), Array.ConvertAll(edges, edge => edge.Weight));
    }
}
