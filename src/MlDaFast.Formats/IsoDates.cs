using System.Globalization;

namespace MlDaFast.Files;

/// <summary>Spells a file's own dates as a clean CSV would.</summary>
internal static class IsoDates
{
    public static string Spell(DateTime date, bool withTimeOfDay) =>
        date.ToString(
            withTimeOfDay || date.TimeOfDay != TimeSpan.Zero ? "yyyy-MM-dd HH:mm:ss.FFFFFFF" : "yyyy-MM-dd", CultureInfo.InvariantCulture);
}
