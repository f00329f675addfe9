using System.Runtime.CompilerServices;
using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>
/// Turns a patch's readouts into next states, but for the members that have left the range that the hybrid was trained on.
/// </summary>
internal sealed unsafe class ReadoutWriter(HybridModel hybrid, int members, int lanes)
{
    /// <summary>How far beyond the trained range, in widths of it, the correction is still trusted.</summary>
    private const double Margin = 0.1;

    /// <summary>The paper's form is left alone for longer.</summary>
    private const double PaperMargin = 1;

    private readonly HybridLayout _layout = hybrid.Layout;
    private readonly Moments _range = hybrid.Range;
    private readonly double _margin = hybrid.Layout.IsStandardised ? Margin : PaperMargin;
    private readonly int _stride = AlignedBuffer.Pad(members);
    private readonly bool[] _strayed = new bool[members];

    /// <summary>Returns whether any correction was left out.</summary>
    /// <param name="patch">The patch.</param>
    /// <param name="outputs">Its readouts, a row for each output, which are overwritten.</param>
    /// <param name="forecasts">The model's forecasts, a whole time step ahead.</param>
    /// <param name="destination">The states as the model has advanced them, which may be the forecasts.</param>
    /// <param name="lengths">Each member's step, if those are pieces of a time step; otherwise empty.</param>
    /// <param name="guarded">Whether the trained range applies.</param>
    public bool Write(int patch, Span<double> outputs, Ensemble forecasts, Ensemble destination, ReadOnlySpan<double> lengths, bool guarded)
    {
        ReadOnlySpan<int> variables = _layout.Patches.Outputs(patch);
        ReadOnlySpan<bool> writes = _layout.Patches.Writes(patch);
        bool hasStrayed = false;
        bool fellBack = false;
        fixed (double* values = outputs, ahead = forecasts, states = destination)
        {
            for (int output = 0; output < variables.Length; output++)
                hasStrayed |= ToStates(variables[output], values + output * lanes, ahead + (nint)variables[output] * _stride, guarded);

            for (int output = 0; output < variables.Length; output++)
            {
                if (!writes[output])
                    continue;

                double* row = values + output * lanes;
                nint first = (nint)variables[output] * _stride;
                if (hasStrayed || !lengths.IsEmpty)
                    fellBack |= WriteEach(row, ahead + first, states + first, lengths, hasStrayed);
                else if (members == 1)
                    states[first] = row[0];
                else
                    new Span<double>(row, members).CopyTo(new Span<double>(states + first, members));
            }
        }

        if (hasStrayed)
            Array.Clear(_strayed);

        return fellBack;
    }

    /// <summary>One variable's next states. One that is outside the trained range becomes NaN, and marks its member.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool ToStates(int variable, double* values, double* forecasts, bool guarded)
    {
        double? scale = _layout.IsIncrement(variable) ? _layout.ScaleOf(variable) : null;
        if (members == 1)
            values[0] = scale is null ? values[0] : forecasts[0] + scale.Value * values[0];
        else if (scale is not null)
            CorrectedRows.Add(forecasts, scale.Value, values, members);

        if (!guarded || _layout.PeriodOf(variable) > 0)
            return false;

        double margin = _margin * double.MaxNative(_range.Highest[variable] - _range.Lowest[variable], _range.Deviation[variable]);
        double lowest = _range.Lowest[variable] - margin;
        double highest = _range.Highest[variable] + margin;
        if (members > 1 && CorrectedRows.AreInside(forecasts, values, members, lowest, highest))
            return false;

        bool hasStrayed = false;
        for (int member = 0; member < members; member++)
        {
            if (values[member] >= lowest && values[member] <= highest && forecasts[member] >= lowest && forecasts[member] <= highest)
                continue;

            values[member] = double.NaN;
            _strayed[member] = true;
            hasStrayed = true;
        }

        return hasStrayed;
    }

    private bool WriteEach(double* values, double* forecasts, double* states, ReadOnlySpan<double> lengths, bool hasStrayed)
    {
        bool fellBack = false;
        for (int member = 0; member < members; member++)
        {
            if (_layout.GuardsWholePatch ? _strayed[member] : hasStrayed && double.IsNaN(values[member]))
                fellBack = true;
            else if (lengths.IsEmpty)
                states[member] = values[member];
            else
                states[member] += lengths[member] / hybrid.TimeStep * (values[member] - forecasts[member]);
        }

        return fellBack;
    }
}
