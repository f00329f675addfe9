namespace MlDaFast;

/// <summary>Finds the period of a reading such as <c>angle * 180 / pi + offset</c>, which turns with a periodic variable.</summary>
internal static class ExpressionPeriod
{
    private const int Trials = 3;

    /// <summary>
    /// What one period of a variable adds to the expression, if that is the same at several arbitrary values of all the sources
    /// and is not zero. Otherwise null.
    /// </summary>
    public static double? Of(Expression expression, Binding binding, Model model)
    {
        var graph = new ExpressionGraph(binding);
        int[] turning = Array.FindAll(
            graph.SourcesOf(graph.Add(expression)), source => source < binding.Variables && model.TraitsOf(source).Period is not null);
        if (turning.Length == 0)
            return null;

        var random = new SeededRandom(0);
        var sources = new double[binding.TimeSource + 1];
        var slots = new double[binding.Scope.Count + 1];
        double? period = null;
        for (int trial = 0; trial < Trials * turning.Length; trial++)
        {
            foreach (ref double source in sources.AsSpan())
                source = Math.Exp(random.NextNormal());

            int variable = turning[trial % turning.Length];
            double before = Evaluate();
            sources[variable] += model.TraitsOf(variable).Period!.Value;
            double change = Math.Abs(Evaluate() - before);
            period ??= change;
            if (!(change > 1e-6 * (1 + Math.Abs(before)) && Math.Abs(change - period.Value) < 1e-9 * change))
                return null;
        }

        return period;

        double Evaluate()
        {
            binding.FillSlots(sources, slots);
            return expression.Evaluate(slots);
        }
    }
}
