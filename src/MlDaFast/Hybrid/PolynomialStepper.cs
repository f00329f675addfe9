using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>Steps a <see cref="PolynomialModel"/>.</summary>
internal sealed unsafe class PolynomialStepper : Stepper
{
    private readonly PolynomialBasis _basis;
    private readonly Stepper _modelStepper;
    private readonly StateSpace? _space;
    private readonly ReservoirClock _clock;
    private readonly Ensemble _standardised;
    private readonly Ensemble? _sums;

    /// <summary>The length of each member's step, in time steps.</summary>
    private readonly Ensemble _steps;
    private readonly int[] _periodic;
    private readonly bool _plain;

    /// <summary>For each patch, the rows of <see cref="_standardised"/> that its terms multiply.</summary>
    private readonly int[] _factorRows;

    /// <summary>For each term, how many of its factors come before those that are only 1.</summary>
    private readonly int[] _degrees;

    public PolynomialStepper(PolynomialModel model, int members, Backend backend)
        : base(model, members)
    {
        _basis = model.Basis;
        _plain = backend.IsReference;
        _modelStepper = _basis.Model.CreateStepper(members, backend);
        _periodic = [.. Enumerable.Range(0, model.Dimension).Where(variable => model.TraitsOf(variable).Period is not null)];
        _standardised = new(model.Dimension + model.InputCount + 1 + _periodic.Length, members);
        _standardised.Padded.Fill(1);
        _steps = new(1, members);
        _sums = model.OwnDimension < model.Dimension ? new(model.Dimension, members) : null;
        _space = StateSpace.Of(model);
        _clock = new(model, members);
        Weights = new(_basis.WeightCount, members);
        Weights.Fill(model.Weights);
        _degrees = [.. _basis.Factors.Chunk(PolynomialBasis.FactorsPerTerm).Select(term => Array.FindLastIndex(term, IsNotOne) + 1)];
        _factorRows =
            [.. Enumerable.Range(0, _basis.Patches.Count).SelectMany(patch => _basis.Factors.Select(factor => RowOf(patch, factor)))];
    }

    /// <summary>Each member's own weights, so that one step can try a change in every weight.</summary>
    public Ensemble Weights { get; }

    private int FirstCosineRow => Model.Dimension + Model.InputCount + 1;

    protected override void StepCore(Ensemble states, Ensemble? inputs)
    {
        _steps.Padded.Fill(1);
        AddHalfCorrection(states, inputs);
        _modelStepper.Step(states, inputs);
        AddHalfCorrection(states, inputs);
    }

    protected override void AdvanceCore(Ensemble states, StepInterval interval)
    {
        if (TensorPrimitives.Max<double>(interval.Length) <= Model.TimeStep)
        {
            AdvanceOnce(states, interval, interval.Curve is null ? interval.Inputs : interval.EndInputs);
            return;
        }

        // The splitting is accurate only over the step for which it was fitted. Sums would start again in each piece.
        if (_sums is not null)
        {
            states.CopyTo(_sums);
            _modelStepper.Advance(_sums, interval);
        }

        for (_clock.Begin(interval); _clock.MoveNext();)
            AdvanceOnce(states, _clock.Piece, _clock.Piece.Inputs);

        for (int variable = Model.OwnDimension; variable < Model.Dimension; variable++)
            _sums![variable].CopyTo(states[variable]);
    }

    private void AdvanceOnce(Ensemble states, StepInterval interval, Ensemble? endInputs)
    {
        TensorPrimitives.Divide(interval.Length, Model.TimeStep, _steps[0]);
        AddHalfCorrection(states, interval.Inputs);
        _space?.Clamp(states);
        _modelStepper.Advance(states, interval);
        AddHalfCorrection(states, endInputs);
    }

    private bool IsNotOne(int factor) => factor != _basis.One;

    private int RowOf(int patch, int factor)
    {
        ReadOnlySpan<int> window = _basis.Patches.Window(patch);
        return factor < window.Length ? window[factor]
            : factor <= _basis.One ? Model.Dimension + factor - window.Length
            : FirstCosineRow + Array.BinarySearch(_periodic, window[_basis.PeriodicPlaces[factor - _basis.One - 1]]);
    }

    private void TakePhases(Ensemble states)
    {
        for (int i = 0; i < _periodic.Length; i++)
        {
            int variable = _periodic[i];
            double frequency = Math.Tau / Model.TraitsOf(variable).Period!.Value;
            for (int member = 0; member < Members; member++)
            {
                (double sine, double cosine) = Math.SinCos(frequency * states[variable][member]);
                _standardised[variable][member] = sine;
                _standardised[FirstCosineRow + i][member] = cosine;
            }
        }
    }

    private void AddHalfCorrection(Ensemble states, Ensemble? inputs)
    {
        if (_plain)
            AddPlainly(states, inputs);
        else if (Lanes512.IsSupported)
            Add<Lanes512>(states, inputs);
        else
            Add<PortableLanes>(states, inputs);
        Model.Domain.Exchange(states);
    }

    private void AddPlainly(Ensemble states, Ensemble? inputs)
    {
        for (int row = 0; row < FirstCosineRow - 1; row++)
        {
            bool isVariable = row < states.Variables;
            Moments moments = isVariable ? _basis.Scaling : _basis.InputScaling!;
            int column = isVariable ? row : row - states.Variables;
            (double lowest, double highest) = PolynomialBasis.Limits(moments, column);
            for (int member = 0; member < Members; member++)
            {
                double value = Math.Clamp((isVariable ? states : inputs!)[column][member], lowest, highest);
                _standardised[row][member] = (value - moments.Mean[column]) / moments.Deviation[column];
            }
        }

        TakePhases(states);
        for (int member = 0; member < Members; member++)
        {
            for (int patch = 0, at = 0; patch < _basis.Patches.Count; patch++)
            {
                for (int term = 0, weight = 0; term < _basis.TermCount; term++)
                {
                    double value = _steps[0][member];
                    for (int factor = 0; factor < PolynomialBasis.FactorsPerTerm; factor++)
                        value *= _standardised[_factorRows[at++]][member];

                    foreach (int variable in _basis.Patches.Outputs(patch))
                        states[variable][member] += 0.5 * _basis.Scaling.Deviation[variable] * Weights[weight++][member] * value;
                }
            }
        }
    }

    private void Add<T>(Ensemble states, Ensemble? inputs)
        where T : unmanaged, ILanes<T>
    {
        fixed (double* standardised = _standardised)
        {
            Standardise<T>(states, _basis.Scaling, standardised);
            if (_basis.InputScaling is not null)
                Standardise<T>(inputs!, _basis.InputScaling, standardised + states.Variables * states.Stride);
        }

        TakePhases(states);
        for (int lane = 0; lane < Members; lane += Four.Value * T.Count)
        {
            int vectors = (Members - lane + T.Count - 1) / T.Count;
            if (vectors == 1)
                AddVectors<T, One>(states, lane);
            else if (vectors == 2)
                AddVectors<T, Two>(states, lane);
            else if (vectors == 3)
                AddVectors<T, Three>(states, lane);
            else
                AddVectors<T, Four>(states, lane);
        }
    }

    /// <summary>Several vectors of members share each term's lookups, and keep as many sums in flight.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddVectors<T, TVectors>(Ensemble states, int lane)
        where T : unmanaged, ILanes<T>
        where TVectors : struct, IConstant
    {
        nint stride = states.Stride;
        int termCount = _degrees.Length;
        int outputCount = _basis.Patches.OutputSize;
        double[] deviations = _basis.Scaling.Deviation;
        fixed (double* values = states, standardised = _standardised, weights = Weights, steps = _steps)
        fixed (int* factorRows = _factorRows, degrees = _degrees)
        {
            double* factors = standardised + lane;
            for (int patch = 0, patches = _basis.Patches.Count; patch < patches; patch++)
            {
                ReadOnlySpan<int> outputs = _basis.Patches.Outputs(patch);
                for (int output = 0; output < outputs.Length; output++)
                {
                    int* rows = factorRows + patch * termCount * PolynomialBasis.FactorsPerTerm;
                    double* weight = weights + output * stride + lane;
                    LaneRow<T, TVectors> sum = default;
                    for (int term = 0; term < termCount; term++, rows += PolynomialBasis.FactorsPerTerm, weight += outputCount * stride)
                    {
                        LaneRow<T, TVectors> product = default;
                        product.Load(factors + rows[0] * stride);
                        if (degrees[term] > 1)
                            product.Multiply(factors + rows[1] * stride);
                        if (degrees[term] > 2)
                            product.Multiply(factors + rows[2] * stride);

                        LaneRow<T, TVectors> termWeights = default;
                        termWeights.Load(weight);
                        sum.AddProduct(termWeights, product);
                    }

                    LaneRow<T, TVectors> half = default;
                    half.Fill(T.Of(0.5 * deviations[outputs[output]]));
                    half.Multiply(steps + lane);

                    double* value = values + outputs[output] * stride + lane;
                    LaneRow<T, TVectors> moved = default;
                    moved.Load(value);
                    moved.AddProduct(sum, half);
                    moved.Store(value);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Standardise<T>(Ensemble source, Moments moments, double* destination)
        where T : unmanaged, ILanes<T>
    {
        fixed (double* values = source)
        {
            for (int column = 0; column < source.Variables; column++)
            {
                (double lowest, double highest) = PolynomialBasis.Limits(moments, column);
                T mean = T.Of(moments.Mean[column]);
                T scale = T.Of(1 / moments.Deviation[column]);
                for (int at = column * source.Stride, end = at + source.Members; at < end; at += T.Count)
                {
                    T level = T.AtLeast(T.AtMost(T.Load(values + at), T.Of(highest)), T.Of(lowest));
                    ((level - mean) * scale).Store(destination + at);
                }
            }
        }
    }
}
