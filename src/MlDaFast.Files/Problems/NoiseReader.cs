namespace MlDaFast.Files;

/// <summary>Joins the <c>noise</c> or <c>covariance</c> of each <c>[[measure]]</c> table into one <see cref="Noise"/>.</summary>
internal sealed class NoiseReader(IReadOnlyDictionary<string, double> parameters, IReadOnlyList<string> estimated)
{
    private const string ValueName = "value";

    private readonly List<Noise> _parts = [];
    private readonly List<(int First, double[,] Matrix)> _covariances = [];
    private Section? _unfixed;
    private int _readings;

    /// <summary>For each table so far, its readings if it gives no noise; otherwise null.</summary>
    public List<Range?> Unknown { get; } = [];

    public void Read(Section table, int count)
    {
        Unknown.Add(table["covariance"] is null && table["noise"] is null ? _readings..(_readings + count) : null);
        Noise part = table["covariance"] is { } covariance ? ReadCovariance(table, covariance, count) : ReadNoise(table["noise"], count);
        if (part.Varies || !part.IsKnown(0))
            _unfixed ??= table;

        _parts.Add(part);
        _readings += count;
    }

    public Noise Join(Entry tables)
    {
        Noise independent = Noise.Join(_parts);
        if (_covariances.Count == 0)
            return independent;
        if (_unfixed is not null)
            throw _unfixed.Place.Error("measure.noise must be a number here, because another measurement has a covariance.");
        if (_readings > Limits.CorrelatedReadings)
            throw tables.Error($"has {_readings} columns; with a covariance, the limit is {Limits.CorrelatedReadings}.");

        var whole = new double[_readings, _readings];
        for (int reading = 0; reading < _readings; reading++)
            whole[reading, reading] = independent.Deviation(reading) * independent.Deviation(reading);

        foreach ((int first, double[,] block) in _covariances)
        {
            for (int row = 0, size = block.GetLength(0); row < size; row++)
                Array.Copy(block, row * size, whole, (first + row) * _readings + first, size);
        }

        return tables.Explain(() => Noise.Correlated(whole));
    }

    private Noise ReadNoise(Entry? entry, int count)
    {
        Noise[] each = entry is null ? [Noise.Unknown] : [.. entry.Items().Select(ReadDeviation)];
        if (each.Length != 1 && each.Length != count)
            throw entry!.Error($"has {each.Length} values for {Wording.Count(count, "column")}. Give one for all, or one for each.");

        return each.Length == count ? Noise.Join(each) : each[0].Select(new int[count]);
    }

    private Noise ReadDeviation(Entry entry)
    {
        if (entry.Value is not string text || !text.Any(char.IsLetter))
            return entry.Positive();

        var scope = new Scope();
        scope.Declare(ValueName, "the predicted reading");
        string[] names = [.. parameters.Keys.Where(name => name != ValueName)];
        foreach (string name in names)
            scope.Declare(name, "a parameter");

        Expression expression = entry.Expression(scope);
        if (expression.Slots.Where(slot => slot > 0).Select(slot => scope.Names[slot]).FirstOrDefault(estimated.Contains) is { } unknown)
            throw entry.Error($"depends on '{unknown}', which is estimated. Leave noise out to have a constant one estimated.");

        double[] constants = [.. names.Select(name => parameters[name])];
        double At(double value)
        {
            Span<double> slots = stackalloc double[1 + constants.Length];
            slots[0] = value;
            constants.CopyTo(slots[1..]);
            return expression.Evaluate(slots);
        }

        return expression.Slots.Contains(0) ? entry.Explain(() => Noise.Varying(At)) : (entry with { Value = At(0) }).Positive();
    }

    private Noise ReadCovariance(Section table, Entry entry, int count)
    {
        table.Forbid("beside a covariance", "noise");
        IReadOnlyList<Entry> rows = entry.Items();
        if (rows.Count != count || rows.Any(row => row.Items().Count != count))
            throw entry.Error($"must have {count} rows of {count} values, one for each column measured.");

        var matrix = new double[count, count];
        for (int row = 0; row < count; row++)
        {
            for (int column = 0; column < count; column++)
                matrix[row, column] = rows[row].Items()[column].Number();
        }

        _covariances.Add((_readings, matrix));
        return entry.Explain(() => Noise.Correlated(matrix)).Select([.. Enumerable.Range(0, count)]);
    }
}
