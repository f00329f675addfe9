using System.Text;

namespace MlDaFast.Files;

/// <summary>
/// The rows of a sheet as lines of tab-separated UTF-8, made as they are read. Each row is one line, so their numbers agree.
/// </summary>
internal sealed class SheetText(IEnumerator<IReadOnlyList<string?>> rows) : SequentialStream
{
    private readonly StringBuilder _line = new();
    private ReadOnlyMemory<byte> _pending = Encoding.UTF8.GetPreamble();

    public override bool CanRead => true;

    public override int Read(Span<byte> buffer)
    {
        if (_pending.IsEmpty && rows.MoveNext())
            _pending = Encoding.UTF8.GetBytes(Line(rows.Current));
        int count = Math.Min(buffer.Length, _pending.Length);
        _pending.Span[..count].CopyTo(buffer);
        _pending = _pending[count..];
        return count;
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing)
            rows.Dispose();
        base.Dispose(disposing);
    }

    private string Line(IReadOnlyList<string?> cells)
    {
        _line.Clear();
        for (int cell = 0; cell < cells.Count; cell++)
        {
            string text = cells[cell]?.ReplaceLineEndings(" ").Replace('\t', ' ') ?? "";
            _line.Append(cell > 0 ? "\t" : "").Append(text.Contains('"') ? $"\"{text.Replace("\"", "\"\"")}\"" : text);
        }

        // An empty row under the header is a row of missing readings, where a blank line would be spacing.
        if (_line.Length < cells.Count)
            _line.Insert(0, "\"\"");
        return _line.Append('\n').ToString();
    }
}
