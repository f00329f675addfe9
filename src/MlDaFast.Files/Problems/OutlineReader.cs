namespace MlDaFast.Files;

/// <summary>Reads the parts of a <c>[model]</c> table that describe a user's state: its variables, its start and its grid.</summary>
internal static class OutlineReader
{
    public static (string Name, Entry Entry)[] ReadVariables(Section section)
    {
        Entry list = section["equations"] ?? section.Required("variables", "Give the names of the state's variables, or their number.");
        (string, Entry)[] variables = list.Value switch
        {
            _ when section["equations"] is not null => [.. list.Section().Entries.Select(equation => (equation.Key, equation.Value))],
            long => [.. Enumerable.Range(0, list.Integer(1, Limits.Variables)).Select(index => ($"x{index}", list))],
            _ => [.. list.Items().Select(name => (name.Text(), name))],
        };
        return variables.Length > 0 ? variables : throw list.Error("is empty. A model needs at least one variable.");
    }

    public static double[] ReadStart(Section section, Scope scope, int variables)
    {
        Entry given = section.Required("start", "Give a rough first value for each variable, as in [model.start] x = 1.0.");
        if (given.Value is List<Entry> values)
        {
            return values.Count == variables
                ? [.. values.Select(value => value.Number())]
                : throw given.Error($"has {values.Count} values, but there are {variables} variables.");
        }

        var start = new double[variables];
        Array.Fill(start, given.Value is Section ? double.NaN : given.Number());
        foreach ((string name, Entry value) in (given.Value as Section)?.Entries ?? [])
        {
            if (scope.SlotOf(name) is not (>= 0 and int slot) || slot >= variables)
            {
                throw value.Place.Error(
                    $"unknown key '{Wording.Shorten(value.Key)}'.{Wording.Nearest(name, scope.Names.Take(variables), "variable")}");
            }

            start[slot] = value.Number();
        }

        int absent = Array.FindIndex(start, double.IsNaN);
        return absent < 0 ? start : throw given.Error($"has no value for '{scope.Names[absent]}'. Give a rough one.");
    }

    public static Grid? ReadGrid(Section section, int variables)
    {
        if (section["grid"] is not { } entry)
            return null;

        Section table = entry.Section().Allow("width", "height", "fields", "periodic", "uniform");
        int width = table.Required("width", "Give the number of points along x.").Integer(1);
        int height = table["height"]?.Integer(1) ?? 1;
        int fields = table["fields"]?.Integer(1) ?? 1;
        return (double)width * height * fields == variables
            ? new Grid(width, height, fields, table["periodic"]?.Flag() ?? true, table["uniform"]?.Flag() ?? false)
            : throw entry.Error($"has width × height × fields = {width} × {height} × {fields}, but the model has {variables} variables.");
    }
}
