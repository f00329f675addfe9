namespace MlDaFast;

/// <summary>Newton's step for values of which the first few are parameters with bounds.</summary>
internal static class BoundedStep
{
    /// <summary>A parameter that the step would take past a bound goes to it, and the others are solved for again.</summary>
    public static double[] Solve(Symmetric curvature, double[] gradient, double[] values, IReadOnlyList<UnknownParameter> parameters)
    {
        var step = new double[values.Length];
        List<int> free = [.. Enumerable.Range(0, values.Length)];
        while (true)
        {
            free.ForEach(index => step[index] = 0);
            double[] answered = curvature.Times(step);
            double[] solved = curvature.Select([.. free]).Factorise().Solve([.. free.Select(index => gradient[index] - answered[index])]);
            foreach ((int place, int index) in free.Index())
                step[index] = solved[place];

            // The share of its step that each can take. The one that meets its bound first is fixed.
            double Room(int index) => index < parameters.Count && step[index] != 0
                ? ((step[index] < 0 ? parameters[index].Lowest : parameters[index].Highest) - values[index]) / step[index]
                : 1;

            if (!free.Exists(index => Room(index) < 1))
                return step;

            int first = free.MinBy(Room);
            step[first] *= Room(first);
            free.Remove(first);
        }
    }

    /// <summary>Adds a step. One that ends on a bound to rounding ends exactly there.</summary>
    public static double[] Apply(double[] values, double[] step, IReadOnlyList<UnknownParameter> parameters)
    {
        double[] moved = [.. values.Zip(step, (value, change) => value + change)];
        foreach ((int index, UnknownParameter parameter) in parameters.Index())
        {
            double rounding = 1e-12 * Math.Abs(step[index]);
            moved[index] = moved[index] <= parameter.Lowest + rounding ? parameter.Lowest
                : moved[index] >= parameter.Highest - rounding ? parameter.Highest
                : moved[index];
        }

        return moved;
    }
}
