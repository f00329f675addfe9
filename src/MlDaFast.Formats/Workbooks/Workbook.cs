using System.Globalization;
using System.Text;
using ExcelDataReader;

namespace MlDaFast.Files;

/// <summary>Chooses a sheet of an Excel workbook, and spells its cells as a clean CSV would.</summary>
internal sealed class Workbook
{
    // A workbook counts days from about 1900, so a time of day alone is a date before then.
    private const int FirstYear = 1900;

    private readonly Stream? _archive;
    private readonly TableRequest _request;
    private readonly Damage _damage;
    private readonly IExcelDataReader _reader;
    private readonly List<string> _sheets = [];

    private Workbook(Stream stream, bool isArchive, TableRequest request)
    {
        _archive = isArchive ? stream : null;
        _request = request;
        _damage = new Damage(request, "workbook");

        // The library asks for Windows-1252, whatever the file.
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        stream.Position = 0;
        _reader = request.Keep(_damage.Guard(() => ExcelReaderFactory.CreateReader(stream, new() { LeaveOpen = true })));
        do
            _sheets.Add(_reader.Name ?? throw _damage.Found("it has no sheet"));
        while (_damage.Guard(_reader.NextResult));
    }

    public static TableSource Open(Stream stream, bool isArchive, TableRequest request) =>
        new Workbook(stream, isArchive, request).Choose();

    private static string? Spell(object? value, string? numberFormat) => value switch
    {
        null => null,
        string text => text,
        bool flag => flag ? "1" : "0",
        DateTime date => Spell(date, numberFormat?.Contains('h', StringComparison.OrdinalIgnoreCase) == true),
        TimeSpan span => span.TotalSeconds.ToString(CultureInfo.InvariantCulture),
        _ => Convert.ToString(value, CultureInfo.InvariantCulture),
    };

    private static string Spell(DateTime date, bool withTimeOfDay) => date.Year < FirstYear
        ? date.ToString("HH:mm:ss.FFF", CultureInfo.InvariantCulture)
        : IsoDates.Spell(date, withTimeOfDay);

    private TableSource Choose()
    {
        if (_request.Sheet is { } name)
        {
            int named = _sheets.FindIndex(sheet => sheet.Trim().Equals(name.Trim(), StringComparison.OrdinalIgnoreCase));
            return named >= 0
                ? Sheet(named)
                : throw _request.Error($"there is no sheet {Listing.Quote(name)}. The workbook has {Listing.Of(_sheets)}.");
        }

        int[] fitting = _sheets.Count == 1 ? [0] : [.. Enumerable.Range(0, _sheets.Count).Where(sheet => _request.Fits(Sheet(sheet)))];
        if (fitting.Length == 0)
        {
            throw _request.Error(
                $"no sheet has the columns {Listing.Of(_request.Columns)}. "
                + $"The workbook has {Listing.Of(_sheets)}. Name one with data.sheet.");
        }

        if (fitting.Length > 1)
        {
            _request.Warn(
                $"the sheets {Listing.Of(fitting.Select(sheet => _sheets[sheet]))} all have the columns, and the first is read. "
                + "Choose one with data.sheet.");
        }

        return Sheet(fitting[0]);
    }

    private TableSource Sheet(int sheet) => TableSource.FromRows(Rows(sheet), $"{_request.Name}, sheet {Listing.Quote(_sheets[sheet])}");

    private IEnumerable<string?[]> Rows(int sheet)
    {
        _damage.Guard(_reader.Reset);
        for (int passed = 0; passed < sheet; passed++)
            _damage.Guard(_reader.NextResult);

        // One stray cell in a far corner makes billions of empty ones.
        _request.Charge((double)_reader.RowCount * _reader.FieldCount);
        var cells = new string?[_reader.FieldCount];
        var empty = new string?[cells.Length];
        int emptyRows = 0;
        int given = 0;
        while (_damage.Guard(() => TryRead(cells)))
        {
            // Rows that only have a format are no part of the table, unless another follows them.
            if (Array.TrueForAll(cells, cell => cell is null))
            {
                emptyRows++;
                continue;
            }

            given += emptyRows + 1;
            for (; emptyRows > 0; emptyRows--)
                yield return empty;
            yield return cells;
        }

        int lastError = emptyRows > 0 && _archive is not null ? _damage.Guard(() => ErrorCells.LastRow(_archive, _sheets[sheet])) : 0;
        for (int row = given; row < Math.Min(lastError, given + emptyRows); row++)
            yield return empty;
    }

    private bool TryRead(string?[] cells)
    {
        if (!_reader.Read())
            return false;
        for (int cell = 0; cell < cells.Length; cell++)
        {
            object? value = _reader.GetValue(cell);
            cells[cell] = Spell(value, value is DateTime ? _reader.GetNumberFormatString(cell) : null);
        }

        return true;
    }
}
