using System.Runtime.CompilerServices;
using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>Steps a <see cref="PolynomialModel"/>.</summary>
internal sealed unsafe class PolynomialStepper : Stepper
{
    /// <summary>Beyond the range seen in training, widened by this share, the polynomial is held level so that it cannot run away.</summary>
    private const double Margin = 0.1;

    private readonly PolynomialBasis _basis;
    private readonly Stepper _modelStepper;
    private readonly Ensemble _standardised, _terms;
    private readonly bool _plain;

    /// <summary>For each patch, the rows of <see cref="_standardised"/> that its terms multiply.</summary>
    private readonly int[] _factorRows;

    public PolynomialStepper(PolynomialModel model, int members, Backend backend)
        : base(model, members)
    {
        (_basis, _plain, _modelStepper) = (model.Basis, backend.IsReference, model.Basis.Model.CreateStepper(members, backend));
        _standardised = new(model.Dimension + model.InputCount + 1, members);
        (_terms, Weights) = (new(_basis.TermCount, members), new(_basis.WeightCount, members));
        _standardised.Padded.Fill(1);
        Weights.Fill(model.Weights);
        Patches patches = _basis.Patches;
        _factorRows =
        [
            .. from patch in Enumerable.Range(0, patches.Count)
               from factor in _basis.Factors
               select factor < patches.WindowSize ? patches.Window(patch)[factor] : model.Dimension + factor - patches.WindowSize,
        ];
    }

    /// <summary>Each member's own weights, so that one step can try a change in every weight.</summary>
    public Ensemble Weights { get; }

    protected override void StepCore(Ensemble states, Ensemble? inputs)
    {
        AddHalfCorrection(states, inputs);
        _modelStepper.Step(states, inputs);
        AddHalfCorrection(states, inputs);
    }

    private static (double Lowest, double Highest) Limits(Moments moments, int column)
    {
        double margin = Margin * (moments.Highest[column] - moments.Lowest[column]);
        return (moments.Lowest[column] - margin, moments.Highest[column] + margin);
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
        for (int member = 0; member < Members; member++)
        {
            for (int row = 0; row < _standardised.Variables - 1; row++)
            {
                (Ensemble source, Moments moments, int column) = row < states.Variables
                    ? (states, _basis.Scaling, row)
                    : (inputs!, _basis.InputScaling!, row - states.Variables);
                (double lowest, double highest) = Limits(moments, column);
                _standardised[row][member] = (Math.Clamp(source[column][member], lowest, highest) - moments.Mean[column]) / moments.Deviation[column];
            }

            for (int patch = 0, at = 0; patch < _basis.Patches.Count; patch++)
            {
                for (int term = 0, weight = 0; term < _basis.TermCount; term++)
                {
                    double value = 1;
                    for (int factor = 0; factor < PolynomialBasis.FactorsPerTerm; factor++)
                        value *= _standardised[_factorRows[at++]][member];
                    foreach (int variable in _basis.Patches.Outputs(patch))
                        states[variable][member] += 0.5 * _basis.Scaling.Deviation[variable] * Weights[weight++][member] * value;
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Add<T>(Ensemble states, Ensemble? inputs)
        where T : unmanaged, ILanes<T>
    {
        nint stride = states.Stride;
        int termCount = _basis.TermCount, outputCount = _basis.Patches.OutputSize;
        fixed (double* values = states, standardised = _standardised, terms = _terms, weights = Weights)
        fixed (int* factorRows = _factorRows)
        {
            Standardise<T>(states, _basis.Scaling, standardised);
            if (_basis.InputScaling is not null)
                Standardise<T>(inputs!, _basis.InputScaling, standardised + states.Variables * stride);
            for (int patch = 0; patch < _basis.Patches.Count; patch++)
            {
                ReadOnlySpan<int> outputs = _basis.Patches.Outputs(patch);
                for (int lane = 0; lane < Members; lane += T.Count)
                {
                    int* rows = factorRows + patch * termCount * PolynomialBasis.FactorsPerTerm;
                    double* factors = standardised + lane;
                    for (int term = 0; term < termCount; term++, rows += PolynomialBasis.FactorsPerTerm)
                    {
                        T product = T.Load(factors + rows[0] * stride) * T.Load(factors + rows[1] * stride) * T.Load(factors + rows[2] * stride);
                        product.Store(terms + term * T.Count);
                    }

                    for (int output = 0; output < outputCount; output++)
                    {
                        T sum = default;
                        double* weight = weights + output * stride + lane, value = values + outputs[output] * stride + lane;
                        for (int term = 0; term < termCount; term++, weight += outputCount * stride)
                            sum = T.MultiplyAdd(T.Load(weight), T.Load(terms + term * T.Count), sum);
                        T.MultiplyAdd(sum, T.Of(0.5 * _basis.Scaling.Deviation[outputs[output]]), T.Load(value)).Store(value);
                    }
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
                (double lowest, double highest) = Limits(moments, column);
                T mean = T.Of(moments.Mean[column]), scale = T.Of(1 / moments.Deviation[column]);
                for (int at = column * source.Stride, end = at + source.Members; at < end; at += T.Count)
                    ((T.AtLeast(T.AtMost(T.Load(values + at), T.Of(highest)), T.Of(lowest)) - mean) * scale).Store(destination + at);
            }
        }
    }
}
