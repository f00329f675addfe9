namespace MlDaFast.Files;

/// <summary>
/// The codes of the classic NetCDF format. All its numbers are big-endian, and all its parts fill whole words of four bytes.
/// </summary>
internal static class Classic
{
    public const int DimensionList = 10;
    public const int VariableList = 11;
    public const int AttributeList = 12;

    public const int CharType = 2;
    public const int IntType = 4;
    public const int DoubleType = 6;

    public static long Padded(long bytes) => (bytes + 3) & ~3L;

    /// <summary>The type with a code; null if there is none.</summary>
    public static NumberType? TypeOf(long code) => code switch
    {
        1 => new(NumberKind.Signed, 1, true),
        CharType or 7 => new(NumberKind.Unsigned, 1, true),
        3 => new(NumberKind.Signed, 2, true),
        IntType => new(NumberKind.Signed, 4, true),
        5 => new(NumberKind.Float, 4, true),
        DoubleType => new(NumberKind.Float, 8, true),
        8 => new(NumberKind.Unsigned, 2, true),
        9 => new(NumberKind.Unsigned, 4, true),
        10 => new(NumberKind.Signed, 8, true),
        11 => new(NumberKind.Unsigned, 8, true),
        _ => null,
    };
}
