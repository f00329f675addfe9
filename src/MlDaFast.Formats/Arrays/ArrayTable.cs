namespace MlDaFast.Files;

/// <summary>Makes a table of a file's arrays. A vector is a column, and a larger array gives one for each point that is wanted.</summary>
internal sealed class ArrayTable
{
    private readonly TableRequest _request;
    private readonly Damage _damage;
    private readonly List<StoredArray> _arrays;
    private readonly StoredArray? _clock;

    private ArrayTable(IEnumerable<StoredArray> arrays, TableRequest request, Damage damage)
    {
        _request = request;
        _damage = damage;
        _arrays = InGroup([.. arrays.Where(array => array.Shape.Length > 0)]);
        _clock = FindClock();
    }

    public static TableSource Of(IEnumerable<StoredArray> arrays, TableRequest request, Damage damage) =>
        TableSource.FromColumns(new ArrayTable(arrays, request, damage).Columns(), request.Name);

    private static bool IsVector(StoredArray array) => array.Shape.Count(length => length != 1) <= 1;

    private static bool IsCalledTime(string? name) => name?.ToLowerInvariant() is "time" or "t" or "date" or "valid_time";

    private List<StoredArray> InGroup(List<StoredArray> arrays)
    {
        // The key may name the member of an archive, of which this file is one.
        if (_request.Sheet?.Trim('/') is not { } group || !arrays.Exists(array => array.Path.Contains('/')))
            return arrays;
        List<StoredArray> inside = arrays.FindAll(array => array.Path.StartsWith($"{group}/", StringComparison.Ordinal));
        return inside.Count > 0
            ? [.. inside, .. arrays.Where(array => !array.Path.Contains('/') && !inside.Exists(other => other.Name == array.Name))]
            : throw _request.Error(
                $"there is no group {Listing.Quote(group)}. The file has {Listing.Of(arrays.Select(array => array.Path))}.");
    }

    /// <summary>The vector that says how many rows there are, and along which axis of the other arrays they lie.</summary>
    private StoredArray? FindClock()
    {
        HashSet<string?> wantedAxes = [.. _arrays.Where(array => _request.Columns.Contains(array.Name)).SelectMany(array => array.Axes)];
        return _arrays.Where(array => IsVector(array) && Rank(array) > 0).MaxBy(Rank);

        int Rank(StoredArray array) => _request.TimeColumns.Contains(array.Name) ? 16
            : !CfTimeColumn.HasDates(array) && !IsCalledTime(array.Name) ? 0
            : 1 + (array.Count > 1 ? 8 : 0) + (wantedAxes.Contains(array.Name) ? 4 : 0) + (IsCalledTime(array.Name) ? 2 : 0);
    }

    private int RowAxis(StoredArray array)
    {
        string? clockAxis = _clock is null ? null : _clock.Axes[Array.IndexOf(_clock.Shape, _clock.Shape.Max())] ?? _clock.Name;
        int[] axes = [.. array.UsersAxes];
        int named = axes.FirstOrDefault(axis => array.Axes[axis] is { } name && (name == clockAxis || IsCalledTime(name)), -1);
        if (named >= 0)
            return named;
        if (IsVector(array))
            return axes.FirstOrDefault(axis => array.Shape[axis] != 1, axes[0]);
        return axes.FirstOrDefault(axis => array.Shape[axis] == _clock?.Count, axes[0]);
    }

    private List<TableColumn> Columns()
    {
        HashSet<string?> asked = [.. _request.Columns, .. _request.TimeColumns, _request.RunColumn];
        ILookup<string, StoredArray> byName = _arrays.ToLookup(array => array.Name);
        List<(string Name, ArrayRows Rows)> vectors = [];
        List<(string Name, ArrayRows Rows)> fields = [];
        foreach (StoredArray array in _arrays)
        {
            // A name within a group is enough, unless another group has it too.
            string name = new[] { array.Path, $"/{array.Path}", array.Path.Replace('/', '.') }.FirstOrDefault(asked.Contains)
                ?? (byName[array.Name].Count() == 1 ? array.Name : array.Path);
            int along = RowAxis(array);
            bool sharesClock = array.Axes[along] is { } shared && shared == _clock?.Axes[0];
            long length = Math.Max(array.Shape[along], sharesClock ? _clock!.Shape[0] : 0);
            var rows = new ArrayRows(array, along, length, _request, _damage);
            bool isVector = array.Shape.Where((_, axis) => axis != rows.Axis).All(length => length == 1);
            (isVector ? vectors : fields).Add((Listing.Plain(name), rows));
        }

        List<TableColumn> points = new FieldPicker(fields, [.. vectors.Select(vector => vector.Name)], _request).Pick();
        HashSet<string> taken = [.. points.Select(point => point.Name)];
        return [.. points, .. vectors.Where(vector => !taken.Contains(vector.Name)).Select(vector => Column(vector.Name, vector.Rows))];
    }

    private TableColumn Column(string name, ArrayRows rows)
    {
        StoredArray array = rows.Array;
        if (array.ReadTexts is { } read)
            return new TextColumn(name, rows.Rows, () => _damage.Guard(read));
        if (CfTimeColumn.HasDates(array))
            return new CfTimeColumn(rows.Column(name, 0), array, ReferenceEquals(array, _clock), _request);

        // A unit in brackets is how a header would give it.
        bool hasUnit = ReferenceEquals(array, _clock) && array.Text("units") is { Length: > 0 } && !name.Contains('(');
        return rows.Column(hasUnit ? $"{name} ({Listing.Plain(array.Text("units")!)})" : name, 0);
    }

    private sealed class TextColumn(string name, long rows, Func<string?[]> read) : TableColumn(name, rows)
    {
        private string?[]? _texts;

        public override bool IsText => true;

        public override string? ReadText(long row) => (_texts ??= read()).ElementAtOrDefault((int)row);
    }
}
