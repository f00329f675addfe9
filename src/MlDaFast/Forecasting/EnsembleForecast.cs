namespace MlDaFast;

/// <summary>
/// A forecast of every member, and the workspace that makes it. <see cref="Forecaster.CreateEnsembleForecast"/>
/// allocates one, and each forecast into it overwrites the last. One thread may use it at a time.
/// </summary>
public sealed class EnsembleForecast
{
    private readonly Ensemble[] _leads;
    private readonly double[] _sorted;

    internal EnsembleForecast(Forecaster forecaster, int leads)
    {
        Model model = forecaster.Model;
        int members = forecaster.Filter.Ensemble.Members;
        var all = new Ensemble(Require.ArrayLength((long)Require.AtLeast(leads, 1) * model.Dimension), members);
        _leads = [.. Enumerable.Range(0, leads).Select(lead => all.Slice(lead * model.Dimension, model.Dimension))];
        _sorted = new double[members];
        Run = new(forecaster, calibrated: true);
        Settings = forecaster.Filter.Setup.Settings;
    }

    /// <summary>The number of rows ahead.</summary>
    public int Leads => _leads.Length;

    /// <summary>How often, in the last forecast, a member overflowed or left the equations' domain and was replaced.</summary>
    public int Replaced => Run.Replaced;

    internal MemberRun Run { get; }

    internal FilterSettings Settings { get; }

    /// <summary>The members at a lead from 1 to <see cref="Leads"/>.</summary>
    public Ensemble this[int lead] =>
        lead >= 1 && lead <= Leads
            ? _leads[lead - 1]
            : throw new ArgumentOutOfRangeException(nameof(lead), lead, $"The leads are 1 to {Leads}.");

    /// <summary>The members' mean.</summary>
    public double Mean(int lead, int variable)
    {
        double sum = 0;
        foreach (double value in this[lead][variable])
            sum += value;

        return Run.Model.TraitsOf(variable).Clamp(sum / _sorted.Length);
    }

    /// <summary>The members' sample standard deviation.</summary>
    public double Spread(int lead, int variable)
    {
        double mean = Mean(lead, variable);
        double squares = 0;
        foreach (double value in this[lead][variable])
            squares += (value - mean) * (value - mean);
        return Math.Sqrt(squares / (_sorted.Length - 1));
    }

    /// <summary>
    /// The members' quantile. Member k of E, in order, stands at k / (E + 1), so that a small ensemble's intervals are not too narrow.
    /// </summary>
    /// <exception cref="ArgumentException">The probability is not from 0 to 1.</exception>
    public double Quantile(int lead, int variable, double probability)
    {
        if (probability is not (>= 0 and <= 1))
            throw new ArgumentException("A quantile's probability must be from 0 to 1.", nameof(probability));

        this[lead][variable].CopyTo(_sorted);
        Quantiles.Sort(_sorted);
        return Quantiles.OfSorted(_sorted, probability);
    }
}
