using System.Runtime.CompilerServices;
using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>
/// ETDRK4 with a member in each lane. Each stage is one round trip through Fourier space: the square is taken
/// as the transform reads, and the stage's sums are formed between the two transforms, so neither needs a pass of its own.
/// </summary>
internal sealed unsafe class EtdStepper<T> : LaneGroupStepper
    where T : unmanaged, ILanes<T>
{
    private readonly KuramotoSivashinsky _model;
    private readonly RealFourier _fourier;
    private readonly EtdMode[] _modes;
    private readonly int _bufferLength;
    private readonly AlignedBuffer[] _workspaces;
    private double _length;
    private int _substeps;

    public EtdStepper(KuramotoSivashinsky model, int members, RealFourier fourier, int threads)
        : base(model, members, T.Count, threads, keepsBounds: false)
    {
        _model = model;
        _fourier = fourier;
        _modes = new EtdMode[model.Dimension / 2 + 1];

        // The spare entry keeps the two buffers from lying a power of two apart, in the same cache sets.
        _bufferLength = fourier.BufferLength + 1;
        long length = (2L * _bufferLength * sizeof(ComplexLanes<T>) + (long)_modes.Length * sizeof(Carried)) / sizeof(double);
        _workspaces = [.. Enumerable.Range(0, Threads).Select(_ => new AlignedBuffer(length))];
        Prepare(model.TimeStep);
    }

    protected override void StepCore(Ensemble states, Ensemble? inputs)
    {
        Prepare(Model.TimeStep);
        StepGroups(states);
    }

    private protected override void AdvanceAlike(Ensemble states, StepInterval interval, double length)
    {
        if (length == 0)
            return;

        Prepare(length);
        StepGroups(states);
    }

    protected override void StepGroup(double* states, int first, int worker)
    {
        fixed (double* workspace = _workspaces[worker])
        fixed (EtdMode* modes = _modes)
        {
            ComplexLanes<T>* signal = (ComplexLanes<T>*)workspace, spare = signal + _bufferLength;
            var carried = (Carried*)(spare + _bufferLength);
            _fourier.Load(states, Stride, signal);
            _fourier.Filter<T, AsGiven, Keep>(ref signal, ref spare, new(carried, 1 / _fourier.Gain));
            _fourier.Load(states, Stride, signal);
            for (int substep = 0; substep < _substeps; substep++)
            {
                _fourier.Filter<T, Squared, Stage<One>>(ref signal, ref spare, new(carried, modes));
                _fourier.Filter<T, Squared, Stage<Two>>(ref signal, ref spare, new(carried, modes));
                _fourier.Filter<T, Squared, Stage<Three>>(ref signal, ref spare, new(carried, modes));
                _fourier.Filter<T, Squared, Stage<Four>>(ref signal, ref spare, new(carried, modes));
            }

            _fourier.Store(signal, states, Stride);
        }
    }

    private void Prepare(double length)
    {
        if (length == _length)
            return;

        _substeps = SubstepPlan.CountFor(length, Model.TimeStep, _model.Substeps);
        _length = length;
        EtdMode.Tabulate(_model, length / _substeps, 1 / _fourier.Gain, _modes);
    }

    /// <summary>What one mode carries between stages.</summary>
    private struct Carried
    {
        /// <summary>The spectrum at the start of the step, and then the sum that becomes the next one.</summary>
        public ComplexLanes<T> Spectrum;

        /// <summary>The first spectrum after half a step of linear growth.</summary>
        public ComplexLanes<T> Halfway;

        /// <summary>The part of the last trial state that the first stage decides.</summary>
        public ComplexLanes<T> Ending;
    }

    private readonly struct Keep(Carried* carried, double scale) : IModeMap<T>
    {
        public static bool HasResult => false;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public ComplexLanes<T> Map(nint mode, ComplexLanes<T> value) => carried[mode].Spectrum = T.Of(scale) * value;
    }

    /// <summary>Maps the spectrum of a trial state's square to the next trial state.</summary>
    private readonly struct Stage<TStage>(Carried* carried, EtdMode* modes) : IModeMap<T>
        where TStage : struct, IConstant
    {
        public static bool HasResult => true;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public ComplexLanes<T> Map(nint mode, ComplexLanes<T> value)
        {
            Carried* at = carried + mode;
            EtdMode* weights = modes + mode;
            ComplexLanes<T> spectrum = at->Spectrum;
            if (TStage.Value == 4)
                return at->Spectrum = spectrum.PlusI(T.Of(weights->LastWeight), value);

            T halfWeight = T.Of(weights->HalfWeight);
            if (TStage.Value > 1)
            {
                at->Spectrum = spectrum.PlusI(T.Of(weights->MiddleWeight), value);
                return TStage.Value == 2 ? at->Halfway.PlusI(halfWeight, value) : at->Ending.PlusI(halfWeight + halfWeight, value);
            }

            T half = T.Of(weights->Half);
            ComplexLanes<T> halfway = half * spectrum, trial = halfway.PlusI(halfWeight, value);
            at->Spectrum = (T.Of(weights->Full) * spectrum).PlusI(T.Of(weights->FirstWeight), value);
            at->Halfway = halfway;
            at->Ending = (half * trial).PlusI(-halfWeight, value);
            return trial;
        }
    }
}
