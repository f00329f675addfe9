namespace MlDaFast.Files;

/// <summary>What <see cref="Job.Assimilate"/> found.</summary>
public sealed class StateEstimates
{
    private readonly JobSetup _setup;

    internal StateEstimates(Series means, Series spreads, EnsembleFilter filter, JobSetup setup)
    {
        _setup = setup;
        Means = means;
        Spreads = spreads;
        Filter = filter;
    }

    /// <summary>
    /// The estimate of <see cref="Problem.Variables"/> at each row. It has no rows if <see cref="JobOptions.OnEstimate"/> took them.
    /// </summary>
    public Series Means { get; }

    /// <summary>The standard deviation of each of <see cref="Means"/>.</summary>
    public Series Spreads { get; }

    /// <summary>The filter at the last row, ready for more.</summary>
    public EnsembleFilter Filter { get; }

    /// <summary>The estimates, the settings and the warnings.</summary>
    public JobSummary Summary => _setup.Summary;

    /// <summary>The variables of each of the filter's members, one member a row.</summary>
    public Series Members()
    {
        var state = new double[Filter.Ensemble.Variables];
        var members = new Series(Filter.Ensemble.Members, Means.Columns);
        for (int member = 0; member < members.Rows; member++)
        {
            Filter.Ensemble.GetMember(member, state);
            _setup.Show(state).CopyTo(members[member]);
        }

        return members;
    }
}
