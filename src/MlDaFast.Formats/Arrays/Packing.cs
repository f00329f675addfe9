namespace MlDaFast.Files;

/// <summary>What the CF conventions make of an array's stored numbers: missing values, a scale and an offset.</summary>
internal sealed class Packing
{
    private const double DefaultFloatFill = 9.9692099683868690e+36;

    private readonly double[] _missing;
    private readonly double _least;
    private readonly double _most;
    private readonly double _scale;
    private readonly double _offset;
    private readonly double _wrap;

    public Packing(StoredArray array)
    {
        NumberType type = array.Type;
        bool isUnsigned = type.Kind == NumberKind.Signed && "true".Equals(array.Text("_Unsigned"), StringComparison.OrdinalIgnoreCase);
        _wrap = isUnsigned ? Math.Pow(2, 8 * type.Size) : 0;
        double[] fill = array.Numbers("_FillValue") is { Length: > 0 } given ? given : array.HasDefaultFill ? DefaultFill(type) : [];

        // An attribute is sometimes a double where the values are floats.
        bool isSingle = type is { Kind: NumberKind.Float, Size: 4 };
        _missing = [.. fill.Concat(array.Numbers("missing_value")).Select(value => isSingle ? (float)value : Unwrap(value))];
        _scale = array.Numbers("scale_factor") is [double scale] ? scale : 1;
        _offset = array.Numbers("add_offset") is [double offset] ? offset : 0;

        // Files disagree on whether the range of packed values is itself packed, so theirs is not used.
        double[] range = array.Numbers("valid_range");
        bool isPacked = _scale != 1 || _offset != 0 || isUnsigned;
        _least = isPacked ? double.NaN : array.Numbers("valid_min").Concat(range.Take(1)).FirstOrDefault(double.NaN);
        _most = isPacked ? double.NaN : array.Numbers("valid_max").Concat(range.Skip(1)).FirstOrDefault(double.NaN);
        _least = isSingle ? (float)_least : _least;
        _most = isSingle ? (float)_most : _most;
    }

    public double Unpack(double stored)
    {
        stored = Unwrap(stored);
        return stored < _least || stored > _most || _missing.AsSpan().Contains(stored) ? double.NaN : stored * _scale + _offset;
    }

    private static double[] DefaultFill(NumberType type) => (type.Kind, type.Size) switch
    {
        (_, 1) => [],
        (NumberKind.Float, _) => [DefaultFloatFill],
        (NumberKind.Signed, _) => [1 - Math.Pow(2, 8 * type.Size - 1)],
        _ => [Math.Pow(2, 8 * type.Size) - 1],
    };

    private double Unwrap(double stored) => stored < 0 ? stored + _wrap : stored;
}
