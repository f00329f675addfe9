using System.Globalization;
using System.Text.RegularExpressions;

namespace MlDaFast.Files;

/// <summary>Arranges an output table as CF variables: its keys become coordinates, and the columns of a grid become one field.</summary>
internal sealed partial class CfLayout
{
    private const double Day = 86400;

    private static readonly string[] s_keys = ["time", "lead", "run", "scheme", "start", "row", "member"];

    private readonly IReadOnlyList<string> _names;
    private readonly OutputColumn[] _columns;
    private readonly Grid? _grid;
    private readonly HashSet<string> _taken = [];
    private readonly Dictionary<string, string> _gridAxes = [];
    private readonly string _rowAxis;

    public CfLayout(IReadOnlyList<string> names, OutputColumn[] columns, Grid? grid)
    {
        _names = names;
        _columns = columns;
        _grid = grid;
        int[] keys = [.. Enumerable.Range(0, names.Count).Where(column => s_keys.Contains(names[column]))];
        int index = keys.FirstOrDefault(column => names[column] is "time" or "lead" && columns[column].Rises, -1);
        List<(string Name, int[] Columns)> groups = [.. Group().Select(group => (Claim(group.Name), group.Columns))];
        _rowAxis = index >= 0 ? names[index] : Claim("row");
        Dimensions.Add(_rowAxis, 0);
        string coordinates = string.Join(' ', keys.Where(column => column != index).Select(column => names[column]));
        foreach ((string name, int[] members) in groups)
        {
            OutputVariable variable = members is [int only]
                ? Describe(name, only)
                : new(name, Classic.DoubleType, [_rowAxis, .. GridAxes(members.Length)]);
            if (!keys.Contains(members[0]))
            {
                variable.Attributes["_FillValue"] = double.NaN;
                if (coordinates.Length > 0)
                    variable.Attributes["coordinates"] = coordinates;
            }

            Records.Add((variable, members));
        }
    }

    public OrderedDictionary<string, int> Dimensions { get; } = [];

    /// <summary>The coordinates of the grid, each of which counts its points from 0.</summary>
    public List<OutputVariable> Fixed { get; } = [];

    /// <summary>The variables that have a value in each row, with the columns that hold them.</summary>
    public List<(OutputVariable Variable, int[] Columns)> Records { get; } = [];

    /// <summary>A date as its variable stores it. Whole numbers from a near origin survive every reader's conversion exactly.</summary>
    public static double Store(double seconds, in OutputColumn column) =>
        column.HasFraction ? Math.Round((seconds - Origin(column)) * 1e6) : seconds - Origin(column);

    private static double Origin(in OutputColumn column) => double.IsFinite(column.First) ? Math.Floor(column.First / Day) * Day : 0;

    [GeneratedRegex("^(?<stem>.*?[^0-9])(?<point>0|[1-9][0-9]{0,8})(?<suffix>_[a-z].*)?$", RegexOptions.ExplicitCapture)]
    private static partial Regex Numbered();

    /// <summary>The columns of each variable. Those named u0, u1 and so on are one, if they cover the grid.</summary>
    private IEnumerable<(string Name, int[] Columns)> Group()
    {
        var numbered =
            from column in Enumerable.Range(0, _names.Count)
            let match = _grid is null ? Match.Empty : Numbered().Match(_names[column])
            let point = match.Success ? int.Parse(match.Groups["point"].ValueSpan, CultureInfo.InvariantCulture) : -1
            let name = match.Success ? match.Groups["stem"].Value.TrimEnd('_') + match.Groups["suffix"].Value : _names[column]
            group (column, point) by (Name: name, match.Success);
        foreach (var group in numbered)
        {
            int points = _grid?.Width * _grid?.Height ?? 0;
            int count = group.Count();
            bool isField = count > 1 && (count == points || count == points * _grid?.Fields)
                && group.Select(member => member.point).Order().SequenceEqual(Enumerable.Range(0, count));
            if (isField)
                yield return (group.Key.Name, [.. group.OrderBy(member => member.point).Select(member => member.column)]);
            foreach ((int column, _) in isField ? [] : group.AsEnumerable())
                yield return (_names[column], [column]);
        }
    }

    /// <summary>A name that NetCDF allows, and that nothing else in the file has.</summary>
    private string Claim(string wanted)
    {
        string name = Listing.Plain(wanted).Normalize().Replace('/', '_').Trim();
        name = name is [char first, ..] && (char.IsLetterOrDigit(first) || first == '_') ? name : $"_{name}";
        while (!_taken.Add(name))
            name += "_";
        return name;
    }

    private OutputVariable Describe(string name, int index)
    {
        ref OutputColumn column = ref _columns[index];
        var variable = new OutputVariable(name, Classic.DoubleType, [_rowAxis]);
        if (column.IsText)
        {
            string letters = Claim($"{name}_length");
            Dimensions.Add(letters, column.Width);
            variable = new(name, Classic.CharType, [_rowAxis, letters]);
            variable.Attributes["_Encoding"] = "utf-8";
        }
        else if (column.IsDate)
        {
            string origin = column.Calendar?.Spell(Origin(column), withTimeOfDay: true)
                ?? IsoDates.Spell(DateTime.UnixEpoch.AddSeconds(Origin(column)), withTimeOfDay: true);
            variable.Attributes["standard_name"] = "time";
            variable.Attributes["units"] = $"{(column.HasFraction ? "microseconds" : "seconds")} since {origin}";
            variable.Attributes["calendar"] = column.Calendar?.Name ?? "proleptic_gregorian";
        }

        variable.Attributes["long_name"] = _names[index];
        return variable;
    }

    private IEnumerable<string> GridAxes(int count)
    {
        if (_grid!.Height > 1)
            yield return GridAxis("y", _grid.Height);
        yield return GridAxis("x", _grid.Width);
        if (count > _grid.Width * _grid.Height)
            yield return GridAxis("field", _grid.Fields);
    }

    private string GridAxis(string usual, int length)
    {
        if (_gridAxes.TryGetValue(usual, out string? name))
            return name;

        // Lorenz's field is itself called x.
        name = _gridAxes[usual] = Claim(_taken.Contains(usual) ? $"grid_{usual}" : usual);
        Dimensions.Add(name, length);
        var variable = new OutputVariable(name, Classic.IntType, [name]);
        variable.Attributes["long_name"] = usual == "field" ? "field at a grid point" : $"grid point along {usual}";
        if (usual != "field")
            variable.Attributes["axis"] = usual.ToUpperInvariant();
        Fixed.Add(variable);
        return name;
    }
}
