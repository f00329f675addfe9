namespace MlDaFast.Files;

/// <summary>Finds the wanted columns that no vector holds among the points of a file's larger arrays.</summary>
/// <param name="fields">Those arrays, with their names.</param>
/// <param name="vectors">The names of the vectors.</param>
/// <param name="request">What is wanted.</param>
internal sealed class FieldPicker(List<(string Name, ArrayRows Rows)> fields, string[] vectors, TableRequest request)
{
    private readonly Grid? _grid = request.Model?.Grid;
    private readonly Dictionary<ArrayRows, (long Length, long Stride)[]> _layouts = [];

    /// <summary>The columns that were found, and a stand-in that names each array if some were not.</summary>
    public List<TableColumn> Pick()
    {
        HashSet<string> present = new(vectors, StringComparer.OrdinalIgnoreCase);
        string[] absent = [.. request.Columns.Where(name => !present.Contains(name))];
        if (fields.Count == 0 || (absent.Length == 0 && request.Header is null))
            return [];

        Dictionary<string, int> variables = IndexVariables();
        List<TableColumn>? found = request.Fields is not null ? OnGrid(absent, variables) : null;
        found ??= ByHeader() ?? ByNumber(absent, variables) ?? OnGrid(absent, variables) ?? InOrder(absent);
        if (found?.Count >= absent.Length)
            return found;
        if (fields.Find(field => absent.Contains(field.Name)) is { Rows: { } whole } named)
        {
            throw request.Error(
                $"{Listing.Quote(named.Name)} has the shape {whole.Array.ShapeText}, so it is several columns. They are called "
                + $"{named.Name}0, {named.Name}1 and so on, unless data.columns names them.");
        }

        IEnumerable<string> shapes = fields.Select(field => $"{field.Name} of shape {field.Rows.Array.ShapeText}");
        return [.. found ?? [], .. shapes.Select(name => TableColumn.Of(name, ReadOnlyMemory<double>.Empty))];
    }

    private static double Points(ArrayRows rows) =>
        rows.Array.Shape.Where((_, axis) => axis != rows.Axis).Aggregate(1.0, (product, length) => product * length);

    private Dictionary<string, int> IndexVariables()
    {
        Dictionary<string, int> variables = [];
        for (int variable = 0; variable < request.Model?.Dimension; variable++)
            variables[request.Model.VariableName(variable)] = variable;
        return variables;
    }

    /// <summary>An array's axes besides that of the rows, slowest first as its users count them, and with y before x.</summary>
    private (long Length, long Stride)[] Layout(ArrayRows rows)
    {
        if (_layouts.TryGetValue(rows, out (long, long)[]? known))
            return known;
        StoredArray array = rows.Array;
        int[] axes = [.. array.UsersAxes.Where(axis => axis != rows.Axis && array.Shape[axis] != 1)];
        string?[] names = Array.ConvertAll(axes, axis => array.Axes[axis]?.ToLowerInvariant());
        if (names is ["x" or "lon" or "longitude", "y" or "lat" or "latitude", ..])
            axes.AsSpan(0, 2).Reverse();
        return _layouts[rows] = Array.ConvertAll(axes, axis => (array.Shape[axis], Stride(axis)));

        long Stride(int axis) =>
            array.Shape.Where((_, other) => other > axis && other != rows.Axis).Aggregate(1L, (product, length) => product * length);
    }

    private TableColumn Column(string name, ArrayRows rows, long index)
    {
        long point = 0;
        foreach ((long length, long stride) in Layout(rows).Reverse())
        {
            point += index % length * stride;
            index /= length;
        }

        return rows.Column(name, point);
    }

    private long[] GridShape(bool allFields)
    {
        long[] shape = _grid is null ? [request.Model!.Dimension] : [_grid.Height, _grid.Width, allFields ? _grid.Fields : 1];
        return Array.FindAll(shape, length => length != 1);
    }

    /// <summary>Whether an array has a value for each point of the grid, or with <paramref name="allFields"/> for each variable.</summary>
    private bool FitsGrid(ArrayRows rows, bool allFields)
    {
        long[] shape = GridShape(allFields);
        long[] lengths = Array.ConvertAll(Layout(rows), axis => axis.Length);
        return lengths.SequenceEqual(shape) || lengths.SequenceEqual([shape.Aggregate(1L, (product, length) => product * length)]);
    }

    /// <summary>The index of a variable of the grid in an array that is named as the variable is, but for its number.</summary>
    private long IndexOnGrid(int variable, string stem, ArrayRows rows)
    {
        if (FitsGrid(rows, allFields: true))
            return variable;

        // An array of one field stands only for variables whose name sets them apart from the others at their point.
        int point = variable / _grid!.Fields;
        int namesakes = Enumerable.Range(point * _grid.Fields, _grid.Fields)
            .Count(other => request.Model!.VariableName(other).TrimEnd("0123456789_".ToCharArray()) == stem);
        return namesakes <= 1 && FitsGrid(rows, allFields: false) ? point : throw OffGrid(stem, rows);
    }

    private InvalidDataException OffGrid(string name, ArrayRows rows) => request.Error(
        $"{Listing.Quote(name)} has the shape {rows.Array.ShapeText}, but the model needs "
        + $"(time, {string.Join(", ", GridShape(allFields: false))}).");

    /// <summary>A matrix with a column for each name of <c>data.columns</c>.</summary>
    private List<TableColumn>? ByHeader()
    {
        if (request.Header is not { } header)
            return null;
        var fitting = fields.FindAll(field => Points(field.Rows) == header.Count);
        fitting = fitting.Exists(field => field.Name == request.Sheet) ? fitting.FindAll(field => field.Name == request.Sheet) : fitting;
        return fitting.Count > 1
            ? throw request.Error($"{Listing.Of(fitting.Select(field => field.Name))} all fit data.columns. Name one with data.sheet.")
            : fitting is [var only] ? [.. header.Select((name, index) => Column(name, only.Rows, index))] : null;
    }

    /// <summary>Points of an array u that are asked for as u7, u_7 or u[7].</summary>
    private List<TableColumn>? ByNumber(string[] absent, Dictionary<string, int> variables)
    {
        ILookup<string, ArrayRows> byName = fields.ToLookup(field => field.Name, field => field.Rows, StringComparer.OrdinalIgnoreCase);
        List<TableColumn> found = [];
        foreach (string name in absent)
        {
            string numbered = name.TrimEnd(']');
            for (int split = numbered.Length - 1; split > 0 && char.IsAsciiDigit(numbered[split]); split--)
            {
                string stem = numbered[..split].TrimEnd('_', '[');
                if (byName[stem].FirstOrDefault() is not { } rows || !long.TryParse(numbered.AsSpan(split), provider: null, out long index))
                    continue;
                if (_grid is not null && variables.TryGetValue(name, out int variable))
                    index = IndexOnGrid(variable, stem, rows);
                if (index < Points(rows))
                    found.Add(Column(name, rows, index));
                break;
            }
        }

        return found.Count > 0 ? found : null;
    }

    /// <summary>The model's variables, from the arrays that have the shape of its grid: one for each field, or one for all.</summary>
    private List<TableColumn>? OnGrid(string[] absent, Dictionary<string, int> variables)
    {
        string[] wanted = Array.FindAll(absent, variables.ContainsKey);
        if (wanted.Length == 0 || (_grid is null && request.Fields is null))
            return null;

        int count = _grid?.Fields ?? 1;
        var chosen = request.Fields?.Select(Named).ToList()
            ?? fields.FindAll(field => FitsGrid(field.Rows, false) || FitsGrid(field.Rows, true));
        if (chosen is [var whole] && FitsGrid(whole.Rows, allFields: true))
            return [.. wanted.Select(name => Column(name, whole.Rows, variables[name]))];
        if ((chosen.Count == 0 ? fields[0] : chosen.Find(field => !FitsGrid(field.Rows, allFields: false))) is { Rows: not null } misfit)
            throw OffGrid(misfit.Name, misfit.Rows);

        // The order of a file's arrays says nothing of the order of the model's fields.
        return chosen.Count == count && request.Fields is not null
            ? [.. wanted.Select(name => Column(name, chosen[variables[name] % count].Rows, variables[name] / count))]
            : throw request.Error(
                $"{Listing.Of(chosen.Select(field => field.Name))} fit the model's grid, which has {count} at each point. "
                + "Name its fields in order with data.fields.");
    }

    private (string Name, ArrayRows Rows) Named(string name) =>
        fields.Find(field => field.Name == name || field.Rows.Array.Path == name.TrimStart('/')) is { Rows: not null } found
            ? found
            : throw request.Error(
                $"there is no field {Listing.Quote(name)}. The file has {Listing.Of(fields.Select(field => field.Name))}.");

    /// <summary>A file's only matrix, which like a NumPy array holds just the wanted columns, in order.</summary>
    private List<TableColumn>? InOrder(string[] absent)
    {
        if (fields is not [var only] || absent.Length < request.Columns.Count || Points(only.Rows) != absent.Length)
            return null;
        request.Warn($"the columns of {Listing.Quote(only.Name)} are taken as {Listing.Of(absent)}. To say otherwise, give data.columns.");
        return [.. absent.Select((name, index) => Column(name, only.Rows, index))];
    }
}
