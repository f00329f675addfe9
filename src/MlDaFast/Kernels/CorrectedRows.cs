using System.Runtime.CompilerServices;

namespace MlDaFast.Kernels;

/// <summary>The last step of a readout, on one variable's row of members. The rows are padded to whole cache lines.</summary>
internal static unsafe class CorrectedRows
{
    /// <summary>
    /// Given a scale, replaces the values by forecasts + scale × values. True if those and the forecasts all lie strictly within a range.
    /// </summary>
    public static bool Finish(ReadOnlySpan<double> forecasts, Span<double> values, double? scale, double lowest, double highest)
    {
        fixed (double* before = forecasts, after = values)
        {
            return Lanes512.IsSupported
                ? Finish<Lanes512>(before, after, values.Length, scale, lowest, highest)
                : Finish<PortableLanes>(before, after, values.Length, scale, lowest, highest);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool Finish<T>(double* forecasts, double* values, int members, double? scale, double lowest, double highest)
        where T : unmanaged, ILanes<T>
    {
        T low = T.Of(lowest);
        T high = T.Of(highest);
        T within = default;
        for (int lane = 0; lane < members; lane += T.Count)
        {
            T forecast = T.Load(forecasts + lane);
            T value = scale is { } factor ? forecast + T.Of(factor) * T.Load(values + lane) : T.Load(values + lane);
            value.Store(values + lane);
            T inside = T.LessThan(low, value) & T.LessThan(value, high) & T.LessThan(low, forecast) & T.LessThan(forecast, high);
            within += inside & T.FirstLanes(members - lane) & T.Of(1);
        }

        return within.Sum() == members;
    }
}
