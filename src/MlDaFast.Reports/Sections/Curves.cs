namespace MlDaFast.Reports;

/// <summary>A column of a forecast's tables against its times.</summary>
internal static class Curves
{
    public static IEnumerable<(double X, double Y)> Line(Prediction forecast, Series values, int column) =>
        Enumerable.Range(0, forecast.Leads).Select(lead => (forecast.Times[lead], values[lead][column]));

    public static IEnumerable<(double X, double Low, double High)> Band(Prediction forecast, Series lows, Series highs, int column) =>
        Enumerable.Range(0, forecast.Leads).Select(lead => (forecast.Times[lead], lows[lead][column], highs[lead][column]));
}
