using System.Numerics.Tensors;

namespace MlDaFast;

/// <summary>Gauss–Newton's Jᵀ J and Jᵀ r, as the lower triangle of the Gram matrix of [J r].</summary>
internal sealed class NormalEquations(double[] gram, int count)
{
    public Span<double> Gram => gram;

    /// <summary>Jᵀ r.</summary>
    public double[] Gradient => gram[(count * (count + 1))..(count * (count + 2))];

    /// <summary>rᵀ r.</summary>
    public double Squares => gram[^1];

    public double MeanCurvature => Enumerable.Range(0, count).Average(Curvature);

    public double Curvature(int index) => gram[index * (count + 2)];

    /// <summary>These equations and <paramref name="factor"/> times the others.</summary>
    public NormalEquations Plus(double factor, NormalEquations others)
    {
        var sum = new double[gram.Length];
        TensorPrimitives.MultiplyAdd(others.Gram, factor, gram, sum);
        return new(sum, count);
    }

    /// <summary>
    /// The step for a gradient; none if the matrix does not factorise. The damping is a share of the mean
    /// curvature in every direction, so that a step has no part along the directions that the readings leave free.
    /// </summary>
    public double[] Solve(double[] gradient, double damping)
    {
        double ridge = damping * MeanCurvature + 1e-300;
        double[] matrix = new double[count * count];
        double[] step = [.. gradient];
        for (int row = 0; row < count; row++)
        {
            for (int column = 0; column <= row; column++)
            {
                matrix[row * count + column] =
                    matrix[column * count + row] = gram[row * (count + 1) + column] + (row == column ? ridge : 0);
            }
        }

        if (!Backend.Reference.Solver.TryFactor(matrix, count, []))
            return new double[count];
        Backend.Reference.Solver.Solve(matrix, count, step, []);
        return step;
    }
}
