namespace MlDaFast.Files;

/// <summary>Names from a file, made fit for a message.</summary>
internal static class Listing
{
    private const int MostNames = 12;
    private const int LongestName = 60;

    public static string Of(IEnumerable<string> names)
    {
        string[] first = [.. names.Take(MostNames + 1).Select(Quote)];
        return first.Length == 0 ? "nothing" : string.Join(", ", first.Take(MostNames)) + (first.Length > MostNames ? ", …" : "");
    }

    public static string Quote(string name) => $"'{Plain(name.Length > LongestName ? $"{name[..LongestName]}…" : name)}'";

    /// <summary>A name without the characters that a terminal would act on.</summary>
    public static string Plain(string name) => string.Concat(name.Select(letter => char.IsControl(letter) ? ' ' : letter));
}
