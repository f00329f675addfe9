using System.Runtime.InteropServices;

namespace MlDaFast.Files;

/// <summary>Many short texts in one buffer, so that a column of a million times is not a million strings.</summary>
internal sealed class TextList
{
    private readonly List<char> _letters = [];
    private readonly List<int> _ends = [];

    public string this[int index] => new(CollectionsMarshal.AsSpan(_letters)[(index == 0 ? 0 : _ends[index - 1]).._ends[index]]);

    public void Add(ReadOnlySpan<char> text)
    {
        _letters.AddRange(text);
        _ends.Add(_letters.Count);
    }
}
