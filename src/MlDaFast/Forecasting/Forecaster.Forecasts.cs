namespace MlDaFast;

// Live forecasts, of the point or of the members, at the model's time steps or at given times.
public sealed partial class Forecaster
{
    /// <summary>Forecasts the state, one time step a lead, for as many leads as <paramref name="destination"/> has whole states.</summary>
    /// <param name="destination">The states at leads 1, 2, …, one after another.</param>
    /// <param name="futureInputs">
    /// The known inputs of the rows after the last one assimilated: at least one row fewer than the leads. The last row given is held.
    /// </param>
    /// <exception cref="ArgumentException">A length is wrong, or an input is not finite.</exception>
    /// <exception cref="InvalidOperationException">No row of the present run has been assimilated.</exception>
    /// <exception cref="NumericalException">The forecast blew up.</exception>
    public void Forecast(Span<double> destination, ReadOnlySpan<double> futureInputs = default)
    {
        if (!TryForecast(destination, out int finiteLeads, futureInputs))
            throw BlownUp(destination, finiteLeads);
    }

    /// <summary>Forecasts every member, with model noise. After automatic training, the spread is calibrated on held-out rows.</summary>
    /// <inheritdoc cref="Forecast(Span{double}, ReadOnlySpan{double})" path="/exception"/>
    public void Forecast(EnsembleForecast destination, ReadOnlySpan<double> futureInputs = default)
    {
        if (!TryForecast(destination, out int finiteLeads, futureInputs))
            throw BlownUp(destination, finiteLeads);
    }

    /// <summary>Forecasts the state at each of some model times, which rise from the filter's.</summary>
    /// <inheritdoc cref="Forecast(Span{double}, ReadOnlySpan{double})" path="/exception"/>
    public void ForecastAt(ReadOnlySpan<double> times, Span<double> destination, ReadOnlySpan<double> futureInputs = default)
    {
        if (!TryForecastAt(times, destination, out int finiteLeads, futureInputs))
            throw BlownUp(destination, finiteLeads);
    }

    /// <summary>Forecasts every member at each of some model times, one for each lead of <paramref name="destination"/>.</summary>
    /// <inheritdoc cref="Forecast(Span{double}, ReadOnlySpan{double})" path="/exception"/>
    public void ForecastAt(ReadOnlySpan<double> times, EnsembleForecast destination, ReadOnlySpan<double> futureInputs = default)
    {
        if (!TryForecastAt(times, destination, out int finiteLeads, futureInputs))
            throw BlownUp(destination, finiteLeads);
    }

    /// <summary>
    /// Like <see cref="Forecast(Span{double}, ReadOnlySpan{double})"/>, but a blow-up returns false, with NaN after the finite leads.
    /// </summary>
    public bool TryForecast(Span<double> destination, out int finiteLeads, ReadOnlySpan<double> futureInputs = default) =>
        TryRun(new FutureRows(Filter, LeadsOf(destination), [], futureInputs), destination, out finiteLeads);

    /// <summary>
    /// Like <see cref="Forecast(EnsembleForecast, ReadOnlySpan{double})"/>, but a blow-up returns false, with NaN after the finite leads.
    /// </summary>
    public bool TryForecast(EnsembleForecast destination, out int finiteLeads, ReadOnlySpan<double> futureInputs = default) =>
        TryRun(new FutureRows(Filter, LeadsOf(destination), [], futureInputs), destination, out finiteLeads);

    /// <summary>Forecasts the state at given times. A blow-up returns false, with NaN after the finite leads.</summary>
    public bool TryForecastAt(
        ReadOnlySpan<double> times, Span<double> destination, out int finiteLeads, ReadOnlySpan<double> futureInputs = default)
    {
        Require.Length(times.Length, LeadsOf(destination), nameof(times));
        return TryRun(new FutureRows(Filter, times.Length, times, futureInputs), destination, out finiteLeads);
    }

    /// <summary>Forecasts every member at given times. A blow-up returns false, with NaN after the finite leads.</summary>
    public bool TryForecastAt(
        ReadOnlySpan<double> times, EnsembleForecast destination, out int finiteLeads, ReadOnlySpan<double> futureInputs = default)
    {
        Require.Length(times.Length, LeadsOf(destination), nameof(times));
        return TryRun(new FutureRows(Filter, times.Length, times, futureInputs), destination, out finiteLeads);
    }

    private static NumericalException BlownUp(FreeRun run, ReadOnlySpan<double> lastState, int finiteLeads) => new(
        $"The forecast blew up at lead {finiteLeads + 1}. " +
        "Forecast fewer steps, or train with a larger training.ridge or more model.substeps." +
        Culprit.Describe(run.Model, lastState, run.Interval, run.FirstUndefined()));

    private NumericalException BlownUp(Span<double> states, int finiteLeads) =>
        BlownUp(_run, finiteLeads == 0 ? Filter.Mean : states.Slice((finiteLeads - 1) * Model.Dimension, Model.Dimension), finiteLeads);

    private NumericalException BlownUp(EnsembleForecast members, int finiteLeads)
    {
        double[] mean = [.. Filter.Mean];
        if (finiteLeads > 0)
            Kernels.Rows.Moments(members[finiteLeads], mean);

        return BlownUp(members.Run, mean, finiteLeads);
    }

    private int LeadsOf(Span<double> destination)
    {
        int dimension = Model.Dimension;
        return destination.Length > 0 && destination.Length % dimension == 0
            ? destination.Length / dimension
            : throw new ArgumentException(
                $"The destination has {destination.Length} values, which is not a whole number of states of {dimension}.",
                nameof(destination));
    }

    private int LeadsOf(EnsembleForecast destination)
    {
        ArgumentNullException.ThrowIfNull(destination);
        return destination.Run.Model == Model && destination.Settings == Filter.Setup.Settings
            ? destination.Leads
            : throw new ArgumentException(
                "The ensemble forecast was created for another model or filter. Use this forecaster's CreateEnsembleForecast.",
                nameof(destination));
    }

    private bool TryRun(in FutureRows future, Span<double> destination, out int finiteLeads)
    {
        int dimension = Model.Dimension;
        _run.Start();
        LeftTrainedRange = false;
        for (finiteLeads = 0; finiteLeads < future.Leads; finiteLeads++)
        {
            future.Describe(_run.Interval, finiteLeads + 1, _futureRows);
            _run.Step();
            LeftTrainedRange |= _run.FellBack;
            if (!_run.TryGetState(destination.Slice(finiteLeads * dimension, dimension)))
                break;
        }

        destination[(finiteLeads * dimension)..].Fill(double.NaN);
        return finiteLeads == future.Leads;
    }

    private bool TryRun(in FutureRows future, EnsembleForecast destination, out int finiteLeads)
    {
        MemberRun run = destination.Run;
        run.Start(this);
        LeftTrainedRange = false;
        for (finiteLeads = 0; finiteLeads < future.Leads; finiteLeads++)
        {
            future.Describe(run.Interval, finiteLeads + 1, _futureRows);
            run.Step();
            LeftTrainedRange |= run.FellBack;
            if (!run.IsFinite())
                break;

            run.States.CopyTo(destination[finiteLeads + 1]);
        }

        for (int lead = finiteLeads + 1; lead <= future.Leads; lead++)
            destination[lead].Padded.Fill(double.NaN);

        return finiteLeads == future.Leads;
    }
}
