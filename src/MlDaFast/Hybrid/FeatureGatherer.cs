using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>Collects the rows that one patch's reservoir and readout see, as <see cref="HybridLayout"/> orders them.</summary>
internal sealed class FeatureGatherer(HybridLayout layout, int lanes)
{
    /// <summary>This gives a sine and a cosine unit variance.</summary>
    private const double Amplitude = 1.4142135623730951;

    private readonly AlignedBuffer _rows = new((long)layout.GatheredCount * lanes);
    private readonly int[] _periodicPlaces = layout.Patches.PeriodicPlaces(layout.Model);
    private readonly int _driveCount = layout.DriveCount;
    private readonly bool _hasAccumulators = layout.Model.OwnDimension < layout.Model.Dimension;

    /// <summary>A drive with no forecasts leaves those rows as they were. The next call overwrites the result.</summary>
    public Span<double> Gather(int patch, in Drive drive)
    {
        Span<double> rows = _rows.Span;
        ReadOnlySpan<int> window = layout.Patches.Window(patch);
        Gather(drive.States, window, drive.Stride, layout.Scaling, rows);
        for (int input = 0; input < layout.Model.InputCount; input++)
            Gather(drive.Inputs, [input], drive.Stride, layout.InputScaling, rows[((window.Length + input) * lanes)..]);

        if (layout.IsStandardised)
            Row(_driveCount - 1).Fill(1);

        ReadOnlySpan<int> forecast = layout.Alone || drive.Forecasts.IsEmpty ? default
            : layout.IsStandardised ? window : layout.Patches.Outputs(patch);
        Gather(drive.Forecasts, forecast, drive.Stride, layout.Scaling, rows[(_driveCount * lanes)..]);
        if (_periodicPlaces.Length > 0)
            GatherPhases(window, forecast, drive);

        for (int place = 0; _hasAccumulators && place < window.Length; place++)
        {
            if (window[place] >= layout.Model.OwnDimension)
                Row(place).Clear();
        }

        return rows;
    }

    private Span<double> Row(int row) => _rows.Span.Slice(row * lanes, lanes);

    /// <summary>A periodic variable's forecast is seen as the sine of its advance, which no whole turn changes.</summary>
    private void GatherPhases(ReadOnlySpan<int> window, ReadOnlySpan<int> forecast, in Drive drive)
    {
        for (int i = 0; i < _periodicPlaces.Length; i++)
        {
            int variable = window[_periodicPlaces[i]];
            double period = layout.PeriodOf(variable);
            Span<double> sines = Row(_periodicPlaces[i]);
            Span<double> cosines = Row(window.Length + layout.Model.InputCount + i);
            for (int lane = 0; lane < lanes; lane++)
            {
                (double sine, double cosine) = Math.SinCos(Math.Tau * drive.States[variable * drive.Stride + lane] / period);
                sines[lane] = Amplitude * sine;
                cosines[lane] = Amplitude * cosine;
            }
        }

        for (int place = 0; place < forecast.Length; place++)
        {
            double period = layout.PeriodOf(forecast[place]);
            int first = forecast[place] * drive.Stride;
            for (int lane = 0; period > 0 && lane < lanes; lane++)
                Row(_driveCount + place)[lane] = Math.Sin(Math.Tau * (drive.Forecasts[first + lane] - drive.States[first + lane]) / period);
        }
    }

    private unsafe void Gather(
        ReadOnlySpan<double> source, scoped ReadOnlySpan<int> variables, int stride, Moments? scaling, Span<double> rows)
    {
        fixed (double* from = source, to = rows)
        {
            for (int i = 0; i < variables.Length; i++)
            {
                int variable = variables[i];
                double scale = scaling is null ? 1 : 1 / scaling.Deviation[variable];
                double shift = scaling is null ? 0 : -scaling.Mean[variable] * scale;
                if (lanes == 1)
                    to[i] = scale * from[(nint)variable * stride] + shift;
                else
                    Rows.ScaleAndShift(from + (nint)variable * stride, 1, lanes, scale, &shift, to + i * lanes);
            }
        }
    }
}
