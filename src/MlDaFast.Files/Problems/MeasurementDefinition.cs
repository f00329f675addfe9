namespace MlDaFast.Files;

/// <summary>A problem file's <c>[[measure]]</c> tables: one <see cref="Measurement"/>, for any values of the parameters.</summary>
internal sealed class MeasurementDefinition
{
    private readonly ModelDefinition _definition;
    private readonly Model _model;
    private readonly int[] _estimated;
    private readonly HashSet<string> _taken;
    private readonly List<string> _columns = [];
    private readonly List<int> _variables = [];
    private readonly List<GridPoint?> _positions = [];
    private readonly List<Expression> _expressions = [];
    private readonly List<(string Name, Func<Scope, Expression> ReadRate, Accumulation Over, Entry Entry)> _accumulators = [];
    private readonly Dictionary<int, double> _periods = [];
    private readonly NoiseReader _noiseReader;
    private readonly Noise _noise;
    private Dictionary<string, int>? _indices;
    private Section? _unplaced;
    private bool _anyPositionGiven;

    public MeasurementDefinition(Entry tables, ModelDefinition definition, IReadOnlyList<string> estimated)
    {
        _definition = definition;
        _model = definition.Model;
        _estimated = [.. estimated.Select(definition.Parameters.IndexOf)];
        _taken = [.. definition.Inputs];
        _noiseReader = new NoiseReader(definition.Parameters, estimated);
        foreach (Entry table in tables.Items())
            ReadTable(table.Section().Allow("variables", "first", "every", "column", "equals", "over", "position", "noise", "covariance"));

        if (_columns.Count == 0)
            throw tables.Error("is empty. Measure at least one variable.");
        if (_anyPositionGiven && _unplaced is not null)
            throw _unplaced.Place.Error("measure.position is missing. Other measurements have one, so this needs one too.");

        _noise = _noiseReader.Join(tables);
    }

    public IReadOnlyList<string> Columns => _columns;

    /// <inheritdoc cref="NoiseReader.Unknown"/>
    public IReadOnlyList<Range?> UnknownNoise => _noiseReader.Unknown;

    /// <summary>Whether <see cref="Create"/> can depend on its arguments.</summary>
    public bool HasExpressions => _expressions.Count > 0;

    /// <summary>The variables that a model needs after its own, for the sensors that sum or average.</summary>
    public Accumulator[] AccumulatorsFor(ModelDefinition definition)
    {
        if (_accumulators.Count > 0 && definition.Model.Dynamics is null)
        {
            throw _accumulators[0].Entry.Error(
                "needs a model of equations, but this one takes its own steps. Let it keep the sum in a variable, and measure that.");
        }

        return [.. _accumulators.Select(given => new Accumulator(given.Name, given.ReadRate(definition.Scope), given.Over))];
    }

    /// <summary>Makes the measurement.</summary>
    /// <param name="parameters">The value of every parameter.</param>
    /// <param name="varied">The parameters that are further inputs instead.</param>
    public Measurement Create(double[] parameters, int[] varied)
    {
        MeasurementOperator measure = !HasExpressions
            ? new SelectionOperator([.. _variables])
            : new ExpressionOperator([.. _variables], _expressions, _definition.Bind(parameters, _accumulators.Count, varied))
            {
                Periods = _periods,
            };
        bool isField = _model.Grid is not null && _accumulators.Count == 0;
        GridPoint[]? positions = isField && _unplaced is null && (_anyPositionGiven || HasExpressions)
            ? [.. _positions.Select((given, reading) => given ?? _model.Grid!.PointOf(_variables[reading]))]
            : null;
        return new Measurement(measure, _noise, positions);
    }

    private void ReadTable(Section table)
    {
        int first = _columns.Count;
        if (table["variables"] is { } variables && table["equals"] is null)
            ReadVariables(table, variables);
        else
            ReadExpression(table);

        _noiseReader.Read(table, _columns.Count - first);
    }

    private void ReadVariables(Section table, Entry list)
    {
        table.Forbid("to variables, which lie at their own points", "position");
        int[] listed = list.Value is string all && Section.Same(all, "all")
            ? [.. Enumerable.Range(0, _model.Dimension)]
            : [.. list.Items().Select(IndexOf)];
        if (listed.Length == 0)
            throw list.Error("is empty. Name at least one.");
        int first = table["first"]?.Integer(0, listed.Length - 1) ?? 0;
        int every = table["every"]?.Integer(1) ?? 1;
        int[] chosen = [.. listed.Where((_, index) => index >= first && (index - first) % every == 0)];

        string[]? names = table["column"]?.Items().Select(name => name.Text()).ToArray();
        if (names is not null && names.Length != chosen.Length)
        {
            throw table["column"]!.Error(
                $"has {Wording.Count(names.Length, "name")} for {Wording.Count(chosen.Length, "variable")}. Give one for each.");
        }

        foreach ((int index, int variable) in chosen.Index())
        {
            string column = names?[index] ?? _model.VariableName(variable);
            Add(column, table["over"] is { } over ? Accumulate(over, column, _ => new Symbol(variable)) : variable, null, list);
        }
    }

    private void ReadExpression(Section table)
    {
        const string Advice = "A [[measure]] has either variables, or a column and what it equals.";
        Entry column = table.Required("column", Advice);
        Entry equals = table.Required("equals", Advice);
        table.Forbid("beside equals", "variables", "first", "every");
        Expression expression = equals.Expression(_definition.Scope);
        int[] used = [.. expression.Slots.Distinct().Where(slot => slot < _model.Dimension || slot >= _definition.Scope.FirstLet)];
        GridPoint? position = table["position"] is { } given
            ? ReadPosition(given)
            : used is [int only] && only < _model.Dimension ? _model.Grid?.PointOf(only) : null;
        if (position is null)
            _unplaced ??= table;

        int variable = table["over"] is { } over
            ? Accumulate(over, column.Text(), equals.Expression)
            : expression is Symbol symbol && symbol.Slot < _model.Dimension ? symbol.Slot : -1;
        if (variable < 0)
        {
            _expressions.Add(expression);
            Binding binding = _definition.Bind(_definition.Values, accumulators: 0, _estimated);
            if (_model.Traits.HasPeriods && ExpressionPeriod.Of(expression, binding, _model) is { } period)
                _periods[_columns.Count] = period;
        }

        Add(column.Text(), variable, position, column);
    }

    /// <summary>Adds an accumulator, and returns its place in the state.</summary>
    private int Accumulate(Entry over, string column, Func<Scope, Expression> readRate)
    {
        var kind = (Accumulation)over.Choice("sum", "mean");
        _accumulators.Add(($"{(kind == Accumulation.Sum ? "sum" : "mean")} for {column}", readRate, kind, over));
        return _model.Dimension + _accumulators.Count - 1;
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

    private int IndexOf(Entry name)
    {
        _indices ??= Enumerable.Range(0, _model.Dimension).ToDictionary(_model.VariableName);
        return _indices.TryGetValue(name.Text(), out int index)
            ? index
            : throw name.Error(
                $"names '{Wording.Shorten(name.Text())}', which is not a variable."
                + $"{Wording.Nearest(name.Text(), _indices.Keys, "one")} The model has {Wording.List(_indices.Keys)}.");
    }

    private void Add(string column, int variable, GridPoint? position, Entry entry)
    {
        if (string.IsNullOrWhiteSpace(column) || column.Any(char.IsControl))
            throw entry.Error("needs a name of visible characters on one line.");
        if (!_taken.Add(column))
        {
            throw entry.Error(
                $"names the column '{Wording.Shorten(column)}' a second time. Give a second sensor its own name with column.");
        }

        _columns.Add(column);
        _variables.Add(variable);
        _positions.Add(position);
    }
}
