using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>One closed-loop step of a hybrid: the model's forecast, the reservoirs' step, and the readout of both.</summary>
internal sealed class HybridStepper : Stepper, IMemoryStepper, IParallelWork
{
    private const int PatchesPerItem = 16;

    private readonly HybridModel _hybrid;
    private readonly HybridLayout _layout;
    private readonly Stepper? _modelStepper;
    private readonly ReservoirClock _clock;
    private readonly Ensemble _states;
    private readonly Ensemble _forecastCopy;
    private readonly Ensemble? _sums;
    private readonly ReadoutWriter[] _writers;
    private readonly Backend _backend;
    private readonly bool _correctsInPlace;
    private ReadoutProduct _product;
    private Ensemble _forecasts;
    private Ensemble? _destination;
    private Ensemble? _inputs;
    private bool _isInPieces;
    private volatile bool _fellBack;

    public HybridStepper(HybridModel hybrid, int members, Backend backend)
        : base(hybrid, members)
    {
        _hybrid = hybrid;
        _layout = hybrid.Layout;
        _backend = backend;
        _modelStepper = _layout.Alone ? null : _layout.Model.CreateStepper(members, backend);
        _clock = new(_layout.Model, members);
        _states = new(hybrid.Dimension, members);
        _forecastCopy = new(hybrid.Dimension, members);
        _forecasts = _forecastCopy;
        HugePages.Advise(_states.Padded);
        HugePages.Advise(_forecastCopy.Padded);
        _correctsInPlace = _layout.Patches.Count == 1 || (!_layout.IsStandardised && _layout.Patches.AreApart);
        _sums = _layout.Model.OwnDimension < hybrid.Dimension ? new(hybrid.Dimension, members) : null;
        bool isSingle = backend is { Precision: Precision.Mixed, IsReference: false } && members > 1 && hybrid.BearsSingles;
        Memory = new(_layout, members, backend, isSingle);
        _product = new(hybrid, Memory, backend);
        _writers = [.. Enumerable.Range(0, Memory.Threads).Select(_ => new ReadoutWriter(hybrid, members, Memory.Lanes))];
        Guarded = _layout.IsStandardised;
    }

    public ReservoirBank Memory { get; private set; }

    public bool Guarded { get; set; }

    public bool FellBack => _fellBack;

    public void Synchronise(Ensemble states, StepInterval interval) => Advance(states, interval, destination: null);

    public void CopyMember(int source, int destination) => Memory.CopyMember(source, destination);

    public void Forget() => Memory.Clear();

    void IParallelWork.Run(int item, int worker)
    {
        var drive = new Drive(_states.Padded, _forecasts.Padded, _inputs is null ? default : _inputs.Padded, _states.Stride);
        ReadOnlySpan<double> lengths = _isInPieces ? _clock.Piece.Length : default;
        bool guarded = Guarded && !_layout.Alone;
        for (int patch = item * PatchesPerItem; patch < Math.Min((item + 1) * PatchesPerItem, _layout.Patches.Count); patch++)
        {
            ReadOnlySpan<double> direct = Memory.Advance(patch, worker, drive);
            if (_destination is not null
                && _writers[worker].Write(patch, _product.Of(patch, worker, direct), _forecasts, _destination, lengths, guarded))
            {
                _fellBack = true;
            }

            if (_isInPieces)
                Memory.KeepOnly(patch, worker, _clock.Ticks);
        }
    }

    protected override void StepCore(Ensemble states, Ensemble? inputs)
    {
        ParallelCopy.Run(states, _states, Memory.Threads);
        _modelStepper?.Step(states, inputs);
        KeepForecasts(states);
        _fellBack = false;
        Correct(inputs, states, isInPieces: false);
    }

    protected override void AdvanceCore(Ensemble states, StepInterval interval) => Advance(states, interval, states);

    private void Advance(Ensemble states, StepInterval interval, Ensemble? destination)
    {
        _fellBack = false;
        if (!ReservoirClock.IsOneStep(interval, Model.TimeStep))
        {
            AdvanceInPieces(states, interval, destination);
            return;
        }

        ParallelCopy.Run(states, _states, Memory.Threads);
        _modelStepper?.Advance(states, interval);
        KeepForecasts(states);
        Correct(interval.Inputs, destination, isInPieces: false);
    }

    /// <summary>
    /// Each piece gets its share of the correction for a whole step from its start, and the reservoirs keep only the ticks.
    /// </summary>
    private void AdvanceInPieces(Ensemble states, StepInterval interval, Ensemble? destination)
    {
        // Each piece starts the accumulators again, so they come from the model alone.
        if (_sums is not null)
        {
            states.CopyTo(_sums);
            _modelStepper?.Advance(_sums, interval);
        }

        _forecasts = _forecastCopy;
        for (_clock.Begin(interval); _clock.MoveNext();)
        {
            states.CopyTo(_states);
            states.CopyTo(_forecasts);
            _modelStepper?.Advance(_forecasts, _clock.Ahead);
            _modelStepper?.Advance(states, _clock.Piece);
            Correct(_clock.Piece.Inputs, destination, isInPieces: true);
        }

        for (int variable = _layout.Model.OwnDimension; variable < states.Variables; variable++)
            _sums![variable].CopyTo(states[variable]);
    }

    /// <summary>The forecasts need a copy only if one patch sees those that another overwrites.</summary>
    private void KeepForecasts(Ensemble forecasts)
    {
        _forecasts = _correctsInPlace ? forecasts : _forecastCopy;
        if (!_correctsInPlace)
            ParallelCopy.Run(forecasts, _forecastCopy, Memory.Threads);
    }

    private void Correct(Ensemble? inputs, Ensemble? destination, bool isInPieces)
    {
        if (_product.IsStale)
            TakeWeights();

        _inputs = inputs;
        _destination = destination;
        _isInPieces = isInPieces;
        Workers.Run(this, (_layout.Patches.Count + PatchesPerItem - 1) / PatchesPerItem, Memory.Threads);
        if (destination is not null && Model.Domain.IsSplit)
        {
            Model.Domain.Exchange(destination);
            _fellBack = Model.Domain.Sum(_fellBack ? 1 : 0) > 0;
        }
    }

    /// <summary>Weights that are learning online can outgrow single precision. The one change to double does allocate.</summary>
    private void TakeWeights()
    {
        if (Memory.IsSingle && !_hybrid.BearsSingles)
        {
            ReservoirBank singles = Memory;
            Memory = new(_layout, Members, _backend);
            Memory.CopyFrom(singles);
            _product = new(_hybrid, Memory, _backend);
        }

        _product.Pack();
    }
}
