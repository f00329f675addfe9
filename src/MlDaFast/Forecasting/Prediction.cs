namespace MlDaFast;

/// <summary>What a <see cref="Prediction"/> tells of the ensemble. By default it tells nothing, and no ensemble is forecast.</summary>
public sealed record PredictionOptions
{
    /// <summary>Whether it has the members' mean and standard deviation.</summary>
    public bool Spread { get; init; }

    /// <summary>The probabilities of its quantiles, each from 0 to 1.</summary>
    public IReadOnlyList<double> Quantiles { get; init; } = [];

    /// <summary>Whether it has every member.</summary>
    public bool Members { get; init; }

    internal bool NeedsEnsemble => Spread || Members || Quantiles.Count > 0;
}

/// <summary>
/// One forecast as tables with a row for each lead: the variables, the readings that they would give, and their uncertainty.
/// Leads after a blow-up hold NaN. The next forecast into it overwrites the last.
/// </summary>
public sealed class Prediction
{
    private readonly Model _model;
    private readonly Noise _noise;
    private readonly double[] _normalQuantiles;
    private readonly double[] _times;
    private readonly double[] _sorted;

    /// <exception cref="ArgumentException">A probability is not from 0 to 1.</exception>
    internal Prediction(Forecaster forecaster, int leads, PredictionOptions options)
    {
        if (options.Quantiles.Any(probability => probability is not (>= 0 and <= 1)))
            throw new ArgumentException("A quantile's probability must be from 0 to 1.", nameof(options));

        int variables = forecaster.Model.OwnDimension;
        int readings = forecaster.Filter.Measurement.Count;
        int members = forecaster.Filter.Ensemble.Members;
        Options = options with { Quantiles = [.. options.Quantiles] };
        States = new(leads, variables);
        Readings = new(leads, readings);
        Means = options.Spread ? new(leads, variables) : null;
        Spreads = options.Spread ? new(leads, variables) : null;
        Quantiles = [.. options.Quantiles.Select(_ => new Series(leads, variables))];
        ReadingQuantiles = [.. options.Quantiles.Select(_ => new Series(leads, readings))];
        Members = [.. Enumerable.Range(0, options.Members ? members : 0).Select(_ => new Series(leads, variables))];
        _model = forecaster.Model;
        _noise = forecaster.Filter.Measurement.Noise;
        _normalQuantiles = [.. options.Quantiles.Select(StandardNormal.Quantile)];
        _times = new double[leads];
        _sorted = new double[members];
    }

    /// <summary>What it was asked to hold.</summary>
    public PredictionOptions Options { get; }

    /// <summary>The last row that the forecast had seen.</summary>
    public long Start { get; internal set; }

    /// <summary>The number of rows ahead.</summary>
    public int Leads => _times.Length;

    /// <summary>The model time of each lead.</summary>
    public ReadOnlySpan<double> Times => _times;

    /// <summary>The model's variables.</summary>
    public Series States { get; }

    /// <summary>What each sensor would read of <see cref="States"/>, without noise.</summary>
    public Series Readings { get; }

    /// <summary>The members' mean of each variable; null unless <see cref="PredictionOptions.Spread"/> was asked for.</summary>
    public Series? Means { get; }

    /// <summary>The members' standard deviation; null unless <see cref="PredictionOptions.Spread"/> was asked for.</summary>
    public Series? Spreads { get; }

    /// <summary>The variables' quantile for each of <see cref="PredictionOptions.Quantiles"/>.</summary>
    public IReadOnlyList<Series> Quantiles { get; }

    /// <summary>The same of the readings, with their noise.</summary>
    public IReadOnlyList<Series> ReadingQuantiles { get; }

    /// <summary>Each member's variables; empty unless <see cref="PredictionOptions.Members"/> was asked for.</summary>
    public IReadOnlyList<Series> Members { get; }

    internal Span<double> LeadTimes => _times;

    /// <summary>Takes one lead, counted from 0, from a member.</summary>
    internal void SetPoint(int lead, Ensemble states, Ensemble predicted, int member = 0)
    {
        CopyMember(states, member, States[lead]);
        predicted.GetMember(member, Readings[lead]);
    }

    /// <summary>Takes one lead's uncertainty from all the members.</summary>
    internal void SetEnsemble(int lead, Ensemble members, Ensemble predicted)
    {
        for (int member = 0; member < Members.Count; member++)
            CopyMember(members, member, Members[member][lead]);

        for (int variable = 0; variable < Means?.Columns; variable++)
        {
            ReadOnlySpan<double> values = members[variable];
            double mean = 0;
            foreach (double value in values)
                mean += value;
            mean /= values.Length;

            double squares = 0;
            foreach (double value in values)
                squares += (value - mean) * (value - mean);
            Means[lead][variable] = _model.TraitsOf(variable).Clamp(mean);
            Spreads![lead][variable] = Math.Sqrt(squares / (values.Length - 1));
        }

        IReadOnlyList<double> probabilities = Options.Quantiles;
        for (int variable = 0; probabilities.Count > 0 && variable < States.Columns; variable++)
        {
            Sort(members[variable]);
            for (int index = 0; index < probabilities.Count; index++)
                Quantiles[index][lead][variable] = MlDaFast.Quantiles.OfSorted(_sorted, probabilities[index]);
        }

        for (int reading = 0; probabilities.Count > 0 && reading < Readings.Columns; reading++)
        {
            Sort(predicted[reading]);
            for (int index = 0; index < probabilities.Count; index++)
            {
                ReadingQuantiles[index][lead][reading] =
                    ReadingInterval.Quantile(_sorted, _noise, reading, probabilities[index], _normalQuantiles[index]);
            }
        }
    }

    /// <summary>Marks the states and readings as unknown from a lead on.</summary>
    internal void EndPoints(int lead)
    {
        End(States, lead);
        End(Readings, lead);
    }

    /// <summary>Marks the uncertainty as unknown from a lead on.</summary>
    internal void EndEnsemble(int lead)
    {
        End(Means, lead);
        End(Spreads, lead);
        for (int member = 0; member < Members.Count; member++)
            End(Members[member], lead);
        for (int index = 0; index < Quantiles.Count; index++)
        {
            End(Quantiles[index], lead);
            End(ReadingQuantiles[index], lead);
        }
    }

    private static void CopyMember(Ensemble states, int member, Span<double> shown)
    {
        for (int variable = 0; variable < shown.Length; variable++)
            shown[variable] = states[variable][member];
    }

    private static void End(Series? table, int lead) => table?.Values[(lead * table.Columns)..].Fill(double.NaN);

    private void Sort(ReadOnlySpan<double> values)
    {
        values.CopyTo(_sorted);
        MlDaFast.Quantiles.Sort(_sorted);
    }
}
