namespace MlDaFast;

/// <summary>Another term that explains the readings about as well as one that was chosen.</summary>
/// <param name="Term">That term.</param>
/// <param name="TellingVariable">The variable whose sensor would best tell the two apart; −1 if none would.</param>
internal sealed record Rival(Term Term, int TellingVariable);

/// <summary>A fitted term, and what is known of it.</summary>
/// <param name="Term">The term.</param>
/// <param name="Covariance">The covariance of its values, row by row.</param>
/// <param name="Density">The share of the rows nearest to each point of its graph; empty if it has none.</param>
/// <param name="Rivals">The terms that would do as well.</param>
internal sealed record Finding(Term Term, double[] Covariance, double[] Density, Rival[] Rivals)
{
    /// <summary>A term in a trial, of which nothing is known yet.</summary>
    public Finding(Term term)
        : this(term, [], [], [])
    {
    }

    public void Export(Snapshot snapshot)
    {
        Export(Term, snapshot);
        snapshot.Add("covariance", Covariance);
        snapshot.Add("density", Density);
        snapshot.Add("telling_variables", [.. Rivals.Select(rival => (double)rival.TellingVariable)]);
        for (int index = 0; index < Rivals.Length; index++)
            Export(Rivals[index].Term, snapshot.Section($"rival{index}"));
    }

    /// <exception cref="InvalidDataException">The snapshot is damaged, or does not fit the model.</exception>
    public static Finding Import(Snapshot snapshot, Model model)
    {
        Term term = ImportTerm(snapshot, model);
        int[] telling = snapshot.Integers("telling_variables");
        if (telling.AsSpan().ContainsAnyExceptInRange(-1, model.Dimension - 1))
            throw snapshot.Invalid("telling_variables", "does not fit the model");

        return new(
            term,
            snapshot.Array("covariance", term.Values.Length * term.Values.Length),
            snapshot.Array("density", TermGrid.Of(term)?.Count ?? 0),
            [.. telling.Select((variable, index) => new Rival(ImportTerm(snapshot.Section($"rival{index}"), model), variable))]);
    }

    private static void Export(Term term, Snapshot snapshot)
    {
        snapshot.Add("kind", (int)term.Kind);
        snapshot.Add("equation", term.Equation);
        snapshot.Add("form", Array.ConvertAll(term.Form, number => (double)number));
        snapshot.Add("values", term.Values);
        snapshot.Add("sources", [.. term.Axes.Select(axis => (double)axis.Source)]);
        snapshot.Add("ranges", [.. term.Axes.SelectMany(axis => (double[])[axis.Centre, axis.Reach, axis.IsPeriodic ? 1 : 0])]);
    }

    private static Term ImportTerm(Snapshot snapshot, Model model)
    {
        int[] sources = snapshot.Integers("sources");
        IEnumerable<double[]> ranges = snapshot.Array("ranges", 3 * sources.Length).Chunk(3);
        Axis[] axes = [.. sources.Zip(ranges, (source, range) => new Axis(source, range[0], range[1], range[2] != 0))];
        double[] values = snapshot.Array("values", snapshot.Array("values").Length);
        Term term = Term.Create((TermKind)snapshot.Integer("kind"), snapshot.Integer("equation"), axes, values, snapshot.Integers("form"));
        int sourceCount = model.Dimension + model.InputCount;
        bool fits = (uint)term.Equation < model.Dimension
            && axes.Length <= sourceCount
            && Array.TrueForAll(axes, axis => (uint)axis.Source < sourceCount && axis.Reach > 0)
            && (term is not OwnMultiple multiple || (uint)multiple.IndexIn(model) < (model.Dynamics?.OwnTerms.Count ?? 0));
        return fits ? term : throw snapshot.Invalid("equation", "does not fit the model");
    }
}
