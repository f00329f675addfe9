namespace MlDaFast;

/// <summary>The skill of each scheme in a <see cref="Backtest"/>.</summary>
public sealed class BacktestResult
{
    internal BacktestResult(BacktestData data, SchemeScore[] schemes, ReferenceScore[] references)
    {
        Data = data;
        Schemes = schemes;
        References = references;
        Notes = [.. BacktestNotes.Faults(data, schemes), .. BacktestNotes.LowerBounds(data, schemes)];
    }

    /// <summary>The rows from which the scored forecasts start. A forecast with nothing to compare it with is not scored.</summary>
    public IReadOnlyList<int> Starts => Data.ScoredStarts;

    /// <summary>The length of each forecast, in rows; of the longest, if they are free runs.</summary>
    public int Leads => Data.Leads;

    /// <summary>Whether valid times were taken against a truth, and not against the readings.</summary>
    public bool AgainstTruth => Data.Options.Truth is not null;

    /// <summary>The scores, in the order in which the schemes were given.</summary>
    public IReadOnlyList<SchemeScore> Schemes { get; }

    /// <summary>The same forecasts made without a model: by persistence, by the training mean, and by a linear ARX.</summary>
    public IReadOnlyList<ReferenceScore> References { get; }

    /// <summary>Warnings for the user, such as forecasts that blew up or were too short to fail.</summary>
    public IReadOnlyList<string> Notes { get; }

    internal BacktestData Data { get; }

    /// <summary>One scheme's score.</summary>
    /// <exception cref="ArgumentException">No scheme has that name.</exception>
    public SchemeScore this[string name] => Schemes.FirstOrDefault(scheme => scheme.Name == name)
        ?? throw new ArgumentException(
            $"There is no scheme '{name}'. The schemes are {string.Join(", ", Schemes.Select(scheme => scheme.Name))}.");
}
