using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>
/// The spectral radius of a non-negative matrix. A sparse random graph is often reducible, periodic or nilpotent, where plain
/// power iteration fails. So each strongly connected component is iterated alone, with a shift that breaks its cycles.
/// </summary>
internal static class SpectralRadius
{
    private const int MostIterations = 100_000;
    private const double Tolerance = 1e-12;

    public static double Of(SparseMatrix matrix)
    {
        int[] components = Components(matrix);
        double[] vector = new double[matrix.Rows];
        double[] product = new double[matrix.Rows];
        return Enumerable.Range(0, matrix.Rows).GroupBy(node => components[node])
            .Max(nodes => PerronRoot(matrix, [.. nodes], vector, product));
    }

    /// <summary>The vector is zero outside the component, on entry and on exit, which hides the edges that leave it.</summary>
    private static double PerronRoot(SparseMatrix matrix, int[] nodes, double[] vector, double[] product)
    {
        ReadOnlySpan<int> starts = matrix.RowStarts;
        ReadOnlySpan<int> columns = matrix.ColumnIndices;
        ReadOnlySpan<double> values = matrix.Values;
        foreach (int node in nodes)
            vector[node] = 1;

        double lowest = 0;
        double highest = double.PositiveInfinity;
        for (int iteration = 0; iteration < MostIterations && lowest < (1 - Tolerance) * highest; iteration++)
        {
            // The Collatz–Wielandt ratios bracket the root, so convergence is certified.
            lowest = double.PositiveInfinity;
            highest = 0;
            double total = 0;
            double productTotal = 0;
            foreach (int node in nodes)
            {
                double sum = 0;
                for (int entry = starts[node]; entry < starts[node + 1]; entry++)
                    sum += values[entry] * vector[columns[entry]];
                double ratio = (product[node] = sum) / vector[node];
                lowest = Math.Min(lowest, ratio);
                highest = Math.Max(highest, ratio);
                total = total + vector[node];
                productTotal = productTotal + sum;
            }

            foreach (int node in nodes)
                vector[node] = 0.8 * product[node] / productTotal + 0.2 * vector[node] / total;
        }

        foreach (int node in nodes)
            vector[node] = 0;
        return (lowest + highest) / 2;
    }

    /// <summary>Labels the strongly connected components by Tarjan's method, with a stack of its own as graphs can be deep.</summary>
    private static int[] Components(SparseMatrix matrix)
    {
        int[] order = new int[matrix.Rows];
        int[] low = new int[matrix.Rows];
        int[] labels = new int[matrix.Rows];
        int[] nextEntry = matrix.RowStarts.ToArray();
        Stack<int> path = [];
        Stack<int> unlabelled = [];
        int visited = 0;
        for (int root = 0; root < matrix.Rows; root++)
        {
            if (order[root] == 0)
                Visit(root);
            while (path.TryPeek(out int node))
            {
                if (nextEntry[node] < matrix.RowStarts[node + 1])
                {
                    int neighbour = matrix.ColumnIndices[nextEntry[node]++];
                    if (order[neighbour] == 0)
                        Visit(neighbour);
                    else if (labels[neighbour] == 0)
                        low[node] = Math.Min(low[node], order[neighbour]);
                    continue;
                }

                path.Pop();
                if (path.TryPeek(out int parent))
                    low[parent] = Math.Min(low[parent], low[node]);
                while (low[node] == order[node] && labels[node] == 0)
                    labels[unlabelled.Pop()] = order[node];
            }
        }

        return labels;

        void Visit(int node)
        {
            order[node] = low[node] = ++visited;
            path.Push(node);
            unlabelled.Push(node);
        }
    }
}
