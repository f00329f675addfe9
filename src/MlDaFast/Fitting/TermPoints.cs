namespace MlDaFast;

/// <summary>The points, as a <see cref="Term"/> takes them, at the two ends of each step of a trace.</summary>
internal sealed class TermPoints
{
    private readonly Series _points;

    private TermPoints(Trace trace, Model model, IEnumerable<Term> terms)
    {
        FitProblem problem = trace.Problem;
        int[] own = [.. terms.OfType<OwnMultiple>().Select(multiple => multiple.IndexIn(model)).Distinct()];
        int variables = model.Dimension;
        int inputs = model.InputCount;
        _points = new Series(2 * trace.Analyses.Rows, variables + inputs + (own.Length > 0 ? own.Max() + 1 : 0));
        for (int row = 0; row < trace.Analyses.Rows; row++)
        {
            ReadOnlySpan<double> interval = problem.Intervals[row];
            trace.Analyses[Math.Max(row - 1, 0)].CopyTo(_points[2 * row]);
            trace.Forecasts[row].CopyTo(_points[2 * row + 1]);
            if (inputs == 0)
                continue;

            interval.Slice(2, inputs).CopyTo(_points[2 * row][variables..]);
            interval.Slice(model.Hold == InputHold.Step ? 2 : 2 + inputs, inputs).CopyTo(_points[2 * row + 1][variables..]);
        }

        if (own.Length == 0)
            return;

        Series values = Evaluate(model.Dynamics!.CreateOwnTermRates(own, problem.Backend), own.Length, problem);
        for (int point = 0; point < values.Rows; point++)
        {
            for (int index = 0; index < own.Length; index++)
                _points[point][variables + inputs + own[index]] = values[point][index];
        }
    }

    /// <summary>
    /// The points for a hypothesis's terms and some more; null if there are none. Only the own terms that they multiply are evaluated.
    /// </summary>
    public static TermPoints? Of(Trace trace, Hypothesis hypothesis, Term[] more) => hypothesis.Terms.Length + more.Length == 0
        ? null
        : new(trace, trace.Problem.CreatePlainModel(hypothesis.Parameters), [.. hypothesis.Terms, .. more]);

    /// <summary>The point at which the step to a row begins.</summary>
    public ReadOnlySpan<double> Before(int row) => _points[2 * row];

    /// <summary>The point at which it ends.</summary>
    public ReadOnlySpan<double> After(int row) => _points[2 * row + 1];

    private unsafe Series Evaluate(Rates rates, int count, FitProblem problem)
    {
        const int Width = Rates.Width;
        int sourceCount = problem.Variables + problem.Model.InputCount;
        var values = new Series(_points.Rows, count);
        fixed (double* sources = new AlignedBuffer((sourceCount + 1) * Width), results = new AlignedBuffer(count * Width))
        {
            for (int first = 0; first < _points.Rows; first += Width)
            {
                int members = Math.Min(Width, _points.Rows - first);
                for (int member = 0; member < members; member++)
                {
                    ReadOnlySpan<double> point = _points[first + member];
                    ReadOnlySpan<double> interval = problem.Intervals[(first + member) / 2];
                    for (int source = 0; source < sourceCount; source++)
                        sources[source * Width + member] = point[source];

                    sources[sourceCount * Width + member] = interval[0] + member % 2 * interval[1];
                }

                rates.Evaluate(sources, results, members);
                for (int member = 0; member < members; member++)
                {
                    Span<double> row = values[first + member];
                    for (int index = 0; index < count; index++)
                        row[index] = double.IsFinite(results[index * Width + member]) ? results[index * Width + member] : 0;
                }
            }
        }

        return values;
    }
}
