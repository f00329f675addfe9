using System.Globalization;

namespace MlDaFast.Files;

/// <summary>Numbers for people to read, the same in every culture.</summary>
internal static class Rounded
{
    /// <summary>A number to a few digits, with an exponent only where it saves room.</summary>
    public static string Of(double value, int digits = 3) => Of(value, digits, place: '#');

    /// <summary>A value and its standard error, with as many digits as that error leaves meaningful.</summary>
    public static string WithError(double value, double deviation)
    {
        double known = Math.Floor(Math.Log10(Math.Abs(value))) - Math.Floor(Math.Log10(deviation)) + 2;
        return $"{Of(value, double.IsFinite(known) ? (int)Math.Clamp(known, 1, 12) : 6, place: '0')} ± {Of(deviation, 2, place: '0')}";
    }

    private static string Of(double value, int digits, char place)
    {
        if (!double.IsFinite(value))
            return double.IsNaN(value) ? "–" : value > 0 ? "∞" : "-∞";

        double size = Math.Abs(value);
        string format = value == 0 ? "0"
            : size is < 1e-4 or >= 1e7 ? $"0.{new string(place, digits - 1)}e0"
            : $"0.{new string(place, Math.Max(digits - 1 - (int)Math.Floor(Math.Log10(size)), 0))}";
        return value.ToString(format, CultureInfo.InvariantCulture);
    }
}
