using System.Numerics.Tensors;
using MlDaFast.Kernels;

namespace MlDaFast.Bench;

/// <summary>
/// ETDRK4 for Kuramoto–Sivashinsky on MKL's batched real transforms, stored member after member, with one fused
/// vector loop between transforms. Spectra are interleaved complex numbers in rows of whole cache lines.
/// </summary>
internal sealed unsafe class MklEtd<T>
    where T : unmanaged, ILanes<T>
{
    private const int Real = 33;
    private const int Transforms = 7;
    private const int ConjugateEvenStorage = 10;
    private const int Placement = 11;
    private const int InputDistance = 14;
    private const int OutputDistance = 15;
    private const int ComplexComplex = 39;
    private const int NotInPlace = 44;

    private readonly nint _computeForward = Libraries.MklRoutine("DftiComputeForward");
    private readonly nint _computeBackward = Libraries.MklRoutine("DftiComputeBackward");
    private readonly int _members;
    private readonly int _width;
    private readonly nint _forward;
    private readonly nint _backward;
    private readonly AlignedBuffer _field;
    private readonly AlignedBuffer _spectrum;
    private readonly AlignedBuffer _trial;
    private readonly AlignedBuffer _last;
    private readonly AlignedBuffer _sum;
    private readonly AlignedBuffer _square;
    private readonly AlignedBuffer _coefficients;

    public MklEtd(double epsilon, double length, int points, double timeStep, int members)
    {
        _members = members;
        _width = AlignedBuffer.Pad(points + 2);
        _forward = Plan(points, points, _width / 2);
        _backward = Plan(points, _width / 2, points);
        int spectra = members * _width;
        _field = new(members * points);
        _spectrum = new(spectra);
        _trial = new(spectra);
        _last = new(spectra);
        _sum = new(spectra);

        // The product with i reads one value to either side.
        _square = new AlignedBuffer(spectra + 2 * AlignedBuffer.Line).Slice(AlignedBuffer.Line, spectra);
        _coefficients = new(6 * _width);
        foreach ((int mode, EtdMode of) in EtdMode.Tabulate(epsilon, length, points, timeStep).Index())
        {
            double[] values = [of.Full, of.Half, of.HalfWeight, of.FirstWeight, of.MiddleWeight, of.LastWeight];
            for (int i = 0; i < values.Length; i++)
                _coefficients.Span.Slice(i * _width + 2 * mode, 2).Fill(values[i]);
        }
    }

    public void Step(Span<double> states)
    {
        Transform(_computeForward, _forward, states, _spectrum.Span);
        TransformSquare(states);
        Combine<One>();
        TransformSquare(Field(_trial));
        Combine<Two>();
        TransformSquare(Field(_trial));
        Combine<Three>();
        TransformSquare(Field(_trial));
        Combine<Four>();
        Transform(_computeBackward, _backward, _trial.Span, states);
    }

    private static void Transform(nint compute, nint plan, Span<double> input, Span<double> output)
    {
        fixed (double* source = input, target = output)
            Libraries.Check(((delegate* unmanaged<nint, double*, double*, long>)compute)(plan, source, target));
    }

    private Span<double> Field(AlignedBuffer spectrum)
    {
        Transform(_computeBackward, _backward, spectrum.Span, _field.Span);
        return _field.Span;
    }

    private void TransformSquare(Span<double> field)
    {
        TensorPrimitives.Multiply(field, field, _field.Span);
        Transform(_computeForward, _forward, _field.Span, _square.Span);
    }

    /// <summary>Writes the next trial spectrum, scaled for MKL's unnormalised inverse.</summary>
    private void Combine<TStage>()
        where TStage : struct, IConstant
    {
        double* alternating = stackalloc double[] { -1, 0, -1, 0, -1, 0, -1, 0, -1 };
        T onReal = T.Load(alternating);
        T onImaginary = -T.Load(alternating + 1);
        T scale = T.Of((double)_members / _field.Length);
        fixed (double* spectrum = _spectrum, trial = _trial, last = _last, sum = _sum, square = _square, coefficients = _coefficients)
        {
            for (nint member = 0, at = 0, width = _width; member < _members; member++)
            {
                for (double* of = coefficients; of < coefficients + width; of += T.Count, at += T.Count)
                {
                    T nonlinear = T.MultiplyAdd(onReal, T.Load(square + at + 1), onImaginary * T.Load(square + at - 1));
                    T half = T.Load(of + width);
                    T push = T.Load(of + 2 * width) * nonlinear;
                    T start = T.Load(spectrum + at);
                    T weight = T.Load(of + (TStage.Value == 1 ? 3 : TStage.Value == 4 ? 5 : 4) * width);
                    T total = T.MultiplyAdd(weight, nonlinear, TStage.Value == 1 ? T.Load(of) * start : T.Load(sum + at));
                    T next = TStage.Value <= 2 ? T.MultiplyAdd(half, start, push)
                        : TStage.Value == 3 ? T.Load(last + at) + push + push : total;
                    if (TStage.Value == 1)
                        (half * next - push).Store(last + at);
                    if (TStage.Value < 4)
                        total.Store(sum + at);
                    (scale * next).Store(trial + at);
                }
            }
        }
    }

    private nint Plan(int points, int inputDistance, int outputDistance)
    {
        nint plan;
        Libraries.Check(
            ((delegate* unmanaged<nint*, int, long, long>)Libraries.MklRoutine("DftiCreateDescriptor_d_1d"))(&plan, Real, points));
        (int, long)[] settings =
            [(Transforms, _members), (ConjugateEvenStorage, ComplexComplex), (Placement, NotInPlace),
                (InputDistance, inputDistance), (OutputDistance, outputDistance)];
        foreach ((int parameter, long value) in settings)
            Libraries.Check(((delegate* unmanaged<nint, int, long, long>)Libraries.MklRoutine("DftiSetValue"))(plan, parameter, value));
        Libraries.Check(((delegate* unmanaged<nint, long>)Libraries.MklRoutine("DftiCommitDescriptor"))(plan));
        return plan;
    }
}
