namespace MlDaFast;

/// <summary>
/// Adds terms to a model that can only step, such as compiled code: half of their effect before each step and half after,
/// which is second-order accurate.
/// </summary>
internal sealed unsafe class SplitTermStepper(Model corrected, Stepper beneath, Rates terms) : Stepper(corrected, beneath.Members)
{
    private const int Width = Rates.Width;

    private readonly AlignedBuffer _sources = new((corrected.Dimension + corrected.InputCount + 1) * Width);
    private readonly AlignedBuffer _rates = new(corrected.Dimension * Width);
    private readonly double[] _wholeRows = [.. Enumerable.Repeat(corrected.TimeStep, beneath.Members)];

    protected override void StepCore(Ensemble states, Ensemble? inputs)
    {
        AddHalf(states, inputs, _wholeRows);
        beneath.Step(states, inputs);
        AddHalf(states, inputs, _wholeRows);
    }

    protected override void AdvanceCore(Ensemble states, StepInterval interval)
    {
        AddHalf(states, interval.Inputs, interval.Length);
        beneath.Advance(states, interval);
        AddHalf(states, Model.Hold == InputHold.Step ? interval.Inputs : interval.EndInputs, interval.Length);
    }

    /// <summary>One step of the midpoint rule over half of each member's interval.</summary>
    private void AddHalf(Ensemble states, Ensemble? inputs, ReadOnlySpan<double> lengths)
    {
        fixed (double* sources = _sources, rates = _rates)
        {
            for (int first = 0; first < Members; first += Width)
            {
                int members = Math.Min(Width, Members - first);
                for (int row = 0; row < Model.Dimension + Model.InputCount; row++)
                {
                    Span<double> values = row < Model.Dimension ? states[row] : inputs![row - Model.Dimension];
                    values.Slice(first, members).CopyTo(_sources.Span[(row * Width)..]);
                }

                terms.Evaluate(sources, rates, members);
                for (int at = 0; at < Model.Dimension * Width; at += Width)
                {
                    for (int member = 0; member < members; member++)
                        sources[at + member] += 0.25 * lengths[first + member] * rates[at + member];
                }

                terms.Evaluate(sources, rates, members);
                for (int variable = 0; variable < Model.Dimension; variable++)
                {
                    Span<double> values = states[variable][first..];
                    for (int member = 0; member < members; member++)
                        values[member] += 0.5 * lengths[first + member] * rates[variable * Width + member];
                }
            }
        }
    }
}
