namespace MlDaFast;

/// <summary>One account of a recording: everything that a fit moves.</summary>
/// <param name="Parameters">The family's unknown parameters.</param>
/// <param name="Terms">What is added to the equations.</param>
/// <param name="ModelVariances">The variance that each variable gains in one time step.</param>
/// <param name="SensorVariances">Each reading's variance as a multiple of the given one; where none was given, the variance itself.</param>
/// <param name="Starts">The first state of each run.</param>
/// <param name="StartWidth">
/// The filter's first spread, in typical variations. The first states are fitted, so this decides only how boldly it begins.
/// </param>
internal sealed record Hypothesis(
    double[] Parameters, Term[] Terms, double[] ModelVariances, double[] SensorVariances, double[][] Starts, double StartWidth)
{
    /// <summary>The parameters, and then each term's values.</summary>
    public double[] Values => [.. Parameters, .. Terms.SelectMany(term => term.Values)];

    /// <summary>Where a term's values begin in <see cref="Values"/>.</summary>
    public int FirstValueOf(int term) => Parameters.Length + Terms.Take(term).Sum(earlier => earlier.Values.Length);

    public Hypothesis WithValues(double[] values) => this with
    {
        Parameters = values[..Parameters.Length],
        Terms = [.. Terms.Select((term, index) => term with { Values = values[FirstValueOf(index)..FirstValueOf(index + 1)] })],
    };
}
