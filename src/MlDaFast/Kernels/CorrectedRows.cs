using System.Runtime.CompilerServices;

namespace MlDaFast.Kernels;

/// <summary>The last steps of a readout, on one variable's row of members. The rows are padded to whole cache lines.</summary>
internal static unsafe class CorrectedRows
{
    /// <summary>values = forecasts + scale × values.</summary>
    public static void Add(double* forecasts, double scale, double* values, int members)
    {
        if (Lanes512.IsSupported)
            Add<Lanes512>(forecasts, scale, values, members);
        else
            Add<PortableLanes>(forecasts, scale, values, members);
    }

    /// <summary>Whether every member of both rows lies strictly within a range.</summary>
    public static bool AreInside(double* forecasts, double* values, int members, double lowest, double highest) => Lanes512.IsSupported
        ? AreInside<Lanes512>(forecasts, values, members, lowest, highest)
        : AreInside<PortableLanes>(forecasts, values, members, lowest, highest);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Add<T>(double* forecasts, double scale, double* values, int members)
        where T : unmanaged, ILanes<T>
    {
        for (int lane = 0; lane < members; lane += T.Count)
            (T.Load(forecasts + lane) + T.Of(scale) * T.Load(values + lane)).Store(values + lane);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool AreInside<T>(double* forecasts, double* values, int members, double lowest, double highest)
        where T : unmanaged, ILanes<T>
    {
        T low = T.Of(lowest);
        T high = T.Of(highest);
        T count = default;
        for (int lane = 0; lane < members; lane += T.Count)
        {
            T forecast = T.Load(forecasts + lane);
            T value = T.Load(values + lane);
            T inside = T.LessThan(low, value) & T.LessThan(value, high) & T.LessThan(low, forecast) & T.LessThan(forecast, high);
            count += inside & T.FirstLanes(members - lane) & T.Of(1);
        }

        return count.Sum() == members;
    }
}
