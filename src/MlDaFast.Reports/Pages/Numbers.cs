using System.Globalization;

namespace MlDaFast.Reports;

internal static class Numbers
{
    /// <summary>A number for people to read, the same in every culture. One that is not defined is a dash.</summary>
    public static string Text(double value, string format = "G") => value switch
    {
        double.NaN => "–",
        double.PositiveInfinity => "∞",
        double.NegativeInfinity => "−∞",
        _ => value.ToString(format, CultureInfo.InvariantCulture),
    };

    /// <summary>A quantile of some values, interpolated between the sorted ones. NaN if there are none.</summary>
    public static double Quantile(IEnumerable<double> values, double probability) => Statistics.Quantile(values, probability);

    public static double Median(IEnumerable<double> values) => Statistics.Median(values);

    public static string Count(int count, string noun) => $"{Text(count, "N0")} {noun}{(count == 1 ? "" : "s")}";
}
