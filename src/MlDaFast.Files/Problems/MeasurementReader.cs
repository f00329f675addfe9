namespace MlDaFast.Files;

/// <summary>Joins a problem file's <c>[[measure]]</c> tables into one <see cref="Measurement"/>, in their order.</summary>
internal sealed class MeasurementReader(ModelDefinition definition, IReadOnlyList<string> estimated)
{
    private readonly Model _model = definition.Model;
    private readonly List<string> _columns = [];
    private readonly HashSet<string> _taken = [.. definition.Inputs];
    private readonly List<int> _variables = [];
    private readonly List<double> _deviations = [];
    private readonly List<GridPoint?> _positions = [];
    private readonly List<Expression> _expressions = [];
    private readonly List<(int First, double[,] Matrix)> _covariances = [];
    private Dictionary<string, int>? _indices;
    private int[]? _unmeasurable;
    private Section? _unplaced;
    private bool _anyPositionGiven;

    public (Measurement Measurement, IReadOnlyList<string> Columns) Read(Entry tables)
    {
        foreach (Entry table in tables.Items())
            ReadTable(table.Section().Allow("variables", "first", "every", "column", "equals", "position", "noise", "covariance"));
        if (_columns.Count == 0)
            throw tables.Error("is empty. Measure at least one variable.");
        if (_anyPositionGiven && _unplaced is not null)
            throw _unplaced.Place.Error("measure.position is missing. Other measurements have one, so this needs one too.");

        MeasurementOperator measure = _expressions.Count == 0
            ? new SelectionOperator([.. _variables])
            : new ExpressionOperator(
                [.. _variables], TapeCompiler.Compile(definition.Scope, [.. definition.Parameters.Values], _expressions), _model.Dimension);
        bool needsPositions = _model.Grid is not null && _unplaced is null && (_anyPositionGiven || _expressions.Count > 0);
        GridPoint[]? positions = needsPositions
            ? [.. _positions.Select((given, reading) => given ?? _model.Grid!.PointOf(_variables[reading]))]
            : null;
        return (new Measurement(measure, JoinNoise(tables), positions), _columns);
    }

    private void ReadTable(Section table)
    {
        int first = _columns.Count;
        if (table["variables"] is { } variables && table["equals"] is null)
            ReadVariables(table, variables);
        else
            ReadExpression(table);

        int count = _columns.Count - first;
        if (table["covariance"] is { } covariance)
        {
            table.Forbid("beside a covariance", "noise");
            ReadCovariance(covariance, first, count);
            return;
        }

        Entry noise = table.Required("noise", "Give the standard deviation of the sensor's error.");
        double[] deviations = [.. noise.Items().Select(deviation => deviation.Positive())];
        if (deviations.Length != 1 && deviations.Length != count)
            throw noise.Error($"has {deviations.Length} values for {Wording.Count(count, "column")}. Give one for all, or one for each.");
        _deviations.AddRange(deviations.Length == 1 ? Enumerable.Repeat(deviations[0], count) : deviations);
    }

    private void ReadVariables(Section table, Entry list)
    {
        table.Forbid("to variables, which lie at their own points", "position");
        int[] listed = list.Value is string all && Section.Same(all, "all")
            ? [.. Enumerable.Range(0, _model.Dimension)]
            : [.. list.Items().Select(IndexOf)];
        if (listed.Length == 0)
            throw list.Error("is empty. Name at least one.");
        int first = table["first"]?.Integer(0, listed.Length - 1) ?? 0, every = table["every"]?.Integer(1) ?? 1;
        int[] chosen = [.. listed.Where((_, index) => index >= first && (index - first) % every == 0)];

        string[]? names = table["column"]?.Items().Select(name => name.Text()).ToArray();
        if (names is not null && names.Length != chosen.Length)
        {
            throw table["column"]!.Error(
                $"has {Wording.Count(names.Length, "name")} for {Wording.Count(chosen.Length, "variable")}. Give one for each.");
        }

        for (int i = 0; i < chosen.Length; i++)
            Add(names?[i] ?? _model.VariableName(chosen[i]), chosen[i], null, list);
    }

    private void ReadExpression(Section table)
    {
        const string Advice = "A [[measure]] has either variables, or a column and what it equals.";
        Entry column = table.Required("column", Advice), equals = table.Required("equals", Advice);
        table.Forbid("beside equals", "variables", "first", "every");
        Expression expression = equals.Expression(definition.Scope);
        int[] slots = [.. expression.Slots.Distinct()];
        _unmeasurable ??= FindUnmeasurable();
        if (slots.Select(slot => _unmeasurable[slot]).FirstOrDefault(cause => cause >= 0, -1) is >= 0 and int cause)
            throw equals.Error($"depends on '{definition.Scope.Names[cause]}'. A measurement cannot use an input or an estimated parameter.");

        int[] used = Array.FindAll(slots, slot => slot < _model.Dimension || slot >= definition.Scope.FirstLet);
        GridPoint? position = table["position"] is { } given
            ? ReadPosition(given)
            : used is [int only] && only < _model.Dimension ? _model.Grid?.PointOf(only) : null;
        if (position is null)
            _unplaced ??= table;
        int variable = expression is Symbol symbol && symbol.Slot < _model.Dimension ? symbol.Slot : -1;
        if (variable < 0)
            _expressions.Add(expression);
        Add(column.Text(), variable, position, column);
    }

    /// <summary>For each slot, an input or estimated parameter that it depends on, or −1.</summary>
    private int[] FindUnmeasurable()
    {
        Scope scope = definition.Scope;
        int[] causes = [.. Enumerable.Repeat(-1, scope.Count)];
        foreach (int slot in definition.Inputs.Concat(estimated).Select(scope.SlotOf))
            causes[slot] = slot;
        for (int let = 0; let < scope.Lets.Count; let++)
            causes[scope.FirstLet + let] = scope.Lets[let].Slots.Select(slot => causes[slot]).FirstOrDefault(cause => cause >= 0, -1);
        return causes;
    }

    private GridPoint ReadPosition(Entry entry)
    {
        Grid grid = _model.Grid ?? throw entry.Error("needs a model on a grid. Give model.grid, or remove it.");
        _anyPositionGiven = true;
        GridPoint point = entry.Items() switch
        {
            [var x] when grid.Height == 1 => new(x.Number()),
            [var x, var y] => new(x.Number(), y.Number()),
            _ => throw entry.Error("must be x on a line, or [x, y] on a rectangle."),
        };
        return point is { X: >= 0, Y: >= 0 } && point.X < grid.Width && point.Y < grid.Height
            ? point
            : throw entry.Error($"lies outside the grid of {grid.Width} × {grid.Height} points. Give it in grid points, from 0.");
    }

    private void ReadCovariance(Entry entry, int first, int count)
    {
        IReadOnlyList<Entry> rows = entry.Items();
        if (rows.Count != count || rows.Any(row => row.Items().Count != count))
            throw entry.Error($"must have {count} rows of {count} values, one for each column measured.");
        var matrix = new double[count, count];
        for (int row = 0; row < count; row++)
        {
            for (int column = 0; column < count; column++)
                matrix[row, column] = rows[row].Items()[column].Number();
        }

        Noise noise = entry.Explain(() => Noise.Correlated(matrix));
        _deviations.AddRange(Enumerable.Range(0, count).Select(noise.Deviation));
        _covariances.Add((first, matrix));
    }

    private Noise JoinNoise(Entry tables)
    {
        if (_covariances.Count == 0)
            return Noise.Independent([.. _deviations]);
        if (_columns.Count > Limits.CorrelatedReadings)
            throw tables.Error($"has {_columns.Count} columns; with a covariance, the limit is {Limits.CorrelatedReadings}.");

        var whole = new double[_columns.Count, _columns.Count];
        for (int reading = 0; reading < _columns.Count; reading++)
            whole[reading, reading] = _deviations[reading] * _deviations[reading];
        foreach ((int first, double[,] block) in _covariances)
        {
            for (int row = 0, size = block.GetLength(0); row < size; row++)
                Array.Copy(block, row * size, whole, (first + row) * _columns.Count + first, size);
        }

        return tables.Explain(() => Noise.Correlated(whole));
    }

    private int IndexOf(Entry name)
    {
        _indices ??= Enumerable.Range(0, _model.Dimension).ToDictionary(_model.VariableName);
        return _indices.TryGetValue(name.Text(), out int index)
            ? index
            : throw name.Error(
                $"names '{Wording.Shorten(name.Text())}', "
                + $"which is not a variable.{Wording.Nearest(name.Text(), _indices.Keys, "one")} The model has {Wording.List(_indices.Keys)}.");
    }

    private void Add(string column, int variable, GridPoint? position, Entry entry)
    {
        if (string.IsNullOrWhiteSpace(column) || column.Any(char.IsControl))
            throw entry.Error("needs a name of visible characters on one line.");
        if (!_taken.Add(column))
            throw entry.Error($"names the column '{Wording.Shorten(column)}' a second time. Give a second sensor its own name with column.");
        _columns.Add(column);
        _variables.Add(variable);
        _positions.Add(position);
    }
}
