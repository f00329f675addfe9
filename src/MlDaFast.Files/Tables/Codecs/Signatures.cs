namespace MlDaFast.Files;

/// <summary>Says what a file is that cannot be read, so that its bytes are never shown as if they were a header.</summary>
internal static class Signatures
{
    public const string Advice = "Give a table as CSV, or in another of the formats that can be read.";

    /// <summary>Whether a start that could be text could also be a format's mark, so that more bytes must tell.</summary>
    public static bool NeedsMore(ReadOnlySpan<byte> head) => head.SequenceEqual("MATL"u8) || head.SequenceEqual("PAR1"u8);

    /// <summary>Why a file with this start is no table; null if it may be text.</summary>
    public static string? Refusal(ReadOnlySpan<byte> head)
    {
        if (Optional(head) is { } optional)
            return $"this is {optional}. To read it, add the package MlDaFast.Formats and call TableFormats.Register().";
        return Foreign(head) is { } foreign ? $"this is {foreign}. {Advice}" : null;
    }

    /// <summary>Whether a line holds characters that no text does.</summary>
    public static bool IsBinary(ReadOnlySpan<char> line) =>
        line.ContainsAnyInRange('\0', '\b') || line.ContainsAnyInRange('\u000E', '\u0019');

    private static string? Optional(ReadOnlySpan<byte> head) => head switch
    {
        [(byte)'P', (byte)'K', 3, 4, ..] => "a zip archive, such as .xlsx",
        [0xD0, 0xCF, 0x11, 0xE0, ..] => "an Excel workbook",
        [0x1F, 0x8B, ..] => "compressed with gzip",
        [0x28, 0xB5, 0x2F, 0xFD, ..] => "compressed with zstd",
        [0x89, (byte)'H', (byte)'D', (byte)'F', ..] or [(byte)'C', (byte)'D', (byte)'F', 1 or 2 or 5, ..] => "an HDF5 or NetCDF file",
        [(byte)'P', (byte)'A', (byte)'R', (byte)'1', 0x15, ..] => "a Parquet file",
        _ when head.StartsWith("MATLAB "u8) && head.IndexOf(" MAT-file"u8) is > 0 and < 16 => "a MATLAB .mat file",
        _ => null,
    };

    private static string? Foreign(ReadOnlySpan<byte> head) => head switch
    {
        _ when head.Length >= 4 && head[..4].SequenceEqual(SavedFile.Magic[..4]) => "a saved model",
        [(byte)'B', (byte)'Z', (byte)'h', >= (byte)'1' and <= (byte)'9', (byte)'1', (byte)'A', ..] => "compressed with bzip2",
        [0xFD, (byte)'7', (byte)'z', (byte)'X', ..] => "compressed with xz",
        [(byte)'7', (byte)'z', 0xBC, 0xAF, ..] => "a 7-Zip archive",
        [0x0E, 0x03, 0x13, 0x01, ..] => "an HDF4 file",
        [0x80, >= 2 and <= 5, ..] => "a Python pickle",
        _ when head.StartsWith("ARROW1\0"u8) => "an Arrow or Feather file",
        _ when head.StartsWith("SQLite format 3\0"u8) => "an SQLite database",
        _ when head.StartsWith("%PDF-"u8) => "a PDF document",
        _ => null,
    };
}
