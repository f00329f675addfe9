using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>
/// A filter and a model to forecast with, ready for live use: it takes one reading at a time and forecasts on demand, and neither
/// allocates. One thread may use it at a time; <see cref="Clone()"/> gives others their own, which share the trained model.
/// </summary>
public sealed class Forecaster
{
    private readonly FreeRun _run;
    private readonly double[] _lastMean, _lastInputs;

    /// <summary>
    /// Forecasts with <paramref name="model"/> from the analyses of <paramref name="filter"/>, which it takes over.
    /// A hybrid's reservoir starts at rest, so let it follow some hundreds of rows first.
    /// </summary>
    /// <exception cref="ArgumentException">The two models differ in their variables or inputs.</exception>
    public Forecaster(EnsembleFilter filter, Model model)
        : this(filter, model, online: null)
    {
    }

    internal Forecaster(EnsembleFilter filter, Model model, OnlineLearner? online)
    {
        ArgumentNullException.ThrowIfNull(filter);
        ArgumentNullException.ThrowIfNull(model);
        Require.Length(model.Dimension, filter.Model.Dimension, "The forecast model's state");
        Require.Length(model.InputCount, filter.Model.InputCount, "The forecast model's list of inputs");
        (Filter, Online, _run) = (filter, online, new FreeRun(model, 1, filter.Setup.Backend));
        Memory = online?.Memory ?? (model is HybridModel hybrid ? new ReservoirBank(hybrid.Layout, 1, filter.Setup.Backend) : null);
        (_lastMean, _lastInputs) = (new double[model.Dimension], new double[model.InputCount]);
    }

    /// <summary>What makes the forecasts.</summary>
    public Model Model => _run.Model;

    /// <summary>What estimates the present state. Give readings to <see cref="Assimilate"/>, not to it.</summary>
    public EnsembleFilter Filter { get; }

    /// <summary>Whether the last forecast left the range that the hybrid was trained on, so that the model alone advanced it there.</summary>
    public bool LeftTrainedRange { get; private set; }

    /// <summary>The reservoirs that have followed every analysis mean but the last.</summary>
    internal ReservoirBank? Memory { get; }

    /// <summary>Each member's reservoirs, if the filter cycles with a hybrid.</summary>
    internal ReservoirBank? MemberMemory => (Filter.Stepper as HybridStepper)?.Memory;

    internal OnlineLearner? Online { get; }

    /// <summary>
    /// The factor on the ensemble's spread at each lead that made it honest on held-out rows. The last holds for all later leads.
    /// </summary>
    internal double[] SpreadFactors { get; set; } = [];

    /// <inheritdoc cref="EnsembleFilter.Assimilate"/>
    public void Assimilate(ReadOnlySpan<double> reading, ReadOnlySpan<double> inputs = default)
    {
        bool follows = Memory is not null && Filter.Rows > 0, wasReliable = Filter.IsReliable;
        Filter.Mean.CopyTo(_lastMean);
        Filter.HeldInputs.CopyTo(_lastInputs);
        Filter.Assimilate(reading, inputs);
        if (follows && Online is not null)
            Online.Observe(_lastMean, _lastInputs, Filter.Mean, wasReliable && Filter.IsReliable);
        else if (follows)
            Memory!.Follow(_lastMean, _lastInputs);
    }

    /// <summary>Forecasts from the analysis mean, for as many leads as <paramref name="destination"/> has whole states.</summary>
    /// <param name="destination">The states at leads 1, 2, …, one after another.</param>
    /// <param name="futureInputs">The known inputs of the rows after the last one assimilated: at least one row fewer than the leads.</param>
    /// <exception cref="ArgumentException">A length is wrong, or an input is not finite.</exception>
    /// <exception cref="InvalidOperationException">No row has been assimilated.</exception>
    /// <exception cref="NumericalException">The forecast blew up.</exception>
    public void Forecast(Span<double> destination, ReadOnlySpan<double> futureInputs = default)
    {
        if (!TryForecast(destination, out int finiteLeads, futureInputs))
            throw BlownUp(finiteLeads);
    }

    /// <summary>Forecasts every member, with model noise. After automatic training, the spread is calibrated on held-out rows.</summary>
    /// <inheritdoc cref="Forecast(Span{double}, ReadOnlySpan{double})" path="/exception"/>
    public void Forecast(EnsembleForecast destination, ReadOnlySpan<double> futureInputs = default)
    {
        if (!TryForecast(destination, out int finiteLeads, futureInputs))
            throw BlownUp(finiteLeads);
    }

    /// <summary>
    /// Like <see cref="Forecast(Span{double}, ReadOnlySpan{double})"/>, but a blow-up returns false, with NaN after the finite leads.
    /// </summary>
    public bool TryForecast(Span<double> destination, out int finiteLeads, ReadOnlySpan<double> futureInputs = default)
    {
        int dimension = Model.Dimension, leads = destination.Length / dimension;
        if (leads == 0 || destination.Length % dimension != 0)
            Require.Fail($"The destination has {destination.Length} values, which is not a whole number of states of {dimension}.");
        Begin(leads, futureInputs);
        _run.States.Fill(Filter.Mean);
        _run.Memory?.CopyFrom(Memory!);
        for (finiteLeads = 0; finiteLeads < leads; finiteLeads++)
        {
            Step(_run, finiteLeads, futureInputs);
            if (!_run.IsFinite())
                break;
            _run.States.GetMember(0, destination.Slice(finiteLeads * dimension, dimension));
        }

        destination[(finiteLeads * dimension)..].Fill(double.NaN);
        return finiteLeads == leads;
    }

    /// <summary>
    /// Like <see cref="Forecast(EnsembleForecast, ReadOnlySpan{double})"/>, but a member's blow-up returns false, with NaN after the finite
    /// leads.
    /// </summary>
    public bool TryForecast(EnsembleForecast destination, out int finiteLeads, ReadOnlySpan<double> futureInputs = default)
    {
        ArgumentNullException.ThrowIfNull(destination);
        FreeRun run = destination.Run;
        if (run.Model != Model)
            Require.Fail("The ensemble forecast was created for another model. Use this forecaster's CreateEnsembleForecast.");
        Begin(destination.Leads, futureInputs);
        StartMembers(run);
        for (finiteLeads = 0; finiteLeads < destination.Leads; finiteLeads++)
        {
            Step(run, finiteLeads, futureInputs);
            Filter.Perturber.AddForecastNoise(run.States, Filter.Rows, finiteLeads);
            if (!run.IsFinite())
                break;
            Ensemble members = destination[finiteLeads + 1];
            run.States.CopyTo(members);
            if (SpreadFactors.Length > 0)
                Rows.ScaleSpread(members, 0, members.Variables, SpreadFactors[Math.Min(finiteLeads, SpreadFactors.Length - 1)]);
        }

        for (int lead = finiteLeads + 1; lead <= destination.Leads; lead++)
            destination[lead].Padded.Fill(double.NaN);
        return finiteLeads == destination.Leads;
    }

    /// <summary>Allocates the room for ensemble forecasts of <paramref name="leads"/> rows.</summary>
    /// <exception cref="ArgumentException">The count is below 1, or too large for one array.</exception>
    public EnsembleForecast CreateEnsembleForecast(int leads) => new(Model, Filter.Ensemble.Members, leads, Filter.Setup.Backend);

    /// <summary>An independent forecaster in the same state. It shares the trained model, unless that is learning online.</summary>
    public Forecaster Clone() => Clone(Filter.Setup.Backend);

    internal Forecaster Clone(Backend backend)
    {
        (Model model, OnlineLearner? online) = (Model, null);
        if (Online is not null)
        {
            var state = new Snapshot();
            Online.Export(state);
            HybridModel copy = ((HybridModel)Model).Copy();
            (model, online) = (copy, OnlineLearner.Import(state, copy, backend));
        }

        var filter = new EnsembleFilter(Filter.Setup with { Model = Filter.Model == Model ? model : Filter.Model, Backend = backend });
        filter.ContinueFrom(Filter);
        var clone = new Forecaster(filter, model, online) { SpreadFactors = SpreadFactors };
        clone.Memory?.CopyFrom(Memory!);
        clone.MemberMemory?.CopyFrom(MemberMemory!);
        return clone;
    }

    internal void StartMembers(FreeRun run)
    {
        Filter.Ensemble.CopyTo(run.States);
        run.Memory?.CopyFrom(Filter.Model == Model ? MemberMemory! : Memory!);
    }

    internal void Export(Snapshot snapshot) => ForecasterState.Export(this, snapshot);

    /// <exception cref="InvalidDataException">The snapshot is damaged, or does not fit the models.</exception>
    internal static Forecaster Import(Snapshot snapshot, Model model, Measurement measurement, Backend backend, Model? filterModel = null) =>
        ForecasterState.Import(snapshot, model, measurement, backend, filterModel);

    private static NumericalException BlownUp(int finiteLeads) =>
        new($"The forecast blew up at lead {finiteLeads + 1}. Forecast fewer steps, or train with a larger training.ridge or more model.substeps.");

    private void Begin(int leads, ReadOnlySpan<double> futureInputs)
    {
        if (Filter.Rows == 0)
            throw new InvalidOperationException("Assimilate at least one reading before forecasting.");
        long needed = (leads - 1L) * Model.InputCount;
        if (futureInputs.Length < needed)
        {
            Require.Fail(
                $"A forecast of {leads} leads needs the {Model.InputCount} known inputs of the next {leads - 1} rows, " +
                $"but got {futureInputs.Length} values.");
        }

        Require.Finite(futureInputs[..(int)needed], nameof(futureInputs));
        LeftTrainedRange = false;
    }

    private void Step(FreeRun run, int stepsDone, ReadOnlySpan<double> futureInputs)
    {
        run.Inputs?.Fill(stepsDone == 0 ? Filter.HeldInputs : futureInputs.Slice((stepsDone - 1) * Model.InputCount, Model.InputCount));
        run.Step();
        LeftTrainedRange |= run.FellBack;
    }
}
