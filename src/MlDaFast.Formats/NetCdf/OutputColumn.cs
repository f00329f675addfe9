using System.Text;

namespace MlDaFast.Files;

/// <summary>What the cells of an output column have shown of it. Text is kept here, and stands in the rows as its number.</summary>
internal struct OutputColumn
{
    private OrderedDictionary<string, byte[]>? _texts;
    private double _last;
    private bool _hasValue;
    private bool _hasFallen;

    public bool IsDate { get; private set; }

    public ModelCalendar? Calendar { get; private set; }

    public readonly bool IsText => _texts is not null;

    /// <summary>Whether each value is above the one before, so that the column can index the rows.</summary>
    public readonly bool Rises => !_hasFallen && !IsText;

    public bool HasFraction { get; private set; }

    public double First { get; private set; }

    /// <summary>The bytes of the longest text.</summary>
    public int Width { get; private set; }

    public readonly byte[] Text(double number) => _texts!.GetAt((int)number).Value;

    public double Take(double value)
    {
        _hasFallen |= double.IsNaN(value) || (_hasValue && value <= _last);
        HasFraction |= !double.IsInteger(value);
        First = _hasValue ? First : value;
        _hasValue = true;
        return _last = value;
    }

    public double Take(double seconds, ModelCalendar? calendar)
    {
        IsDate = true;
        Calendar = calendar;
        return Take(seconds);
    }

    public double Take(string text)
    {
        _texts ??= [];
        if (!_texts.ContainsKey(text))
        {
            _texts.Add(text, Encoding.UTF8.GetBytes(text));
            Width = Math.Max(Math.Max(Width, 1), _texts[text].Length);
        }

        return _texts.IndexOf(text);
    }
}
