using System.Numerics;
using System.Runtime.CompilerServices;
using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>Dynamics that are written in C#.</summary>
internal sealed unsafe class CodeDynamics<TLaw>(TLaw law, int dimension, int inputCount, bool usesTime) : Dynamics
    where TLaw : ITimedDynamics
{
    private const int MostSmallVariables = 32;

    public override bool UsesTime => usesTime;

    /// <summary>The same rates written plainly, for the reference backend; null if the law is plain itself.</summary>
    public PlainRates? Reference { get; init; }

    public Func<StepperSetup, WholeRowStepper>? WholeRows { get; init; }

    public override Rates CreateRates(Backend backend) => backend.IsReference && Reference is not null
        ? new MemberRates(dimension + inputCount + 1, dimension, Reference)
        : new RepackedRates(new(law, dimension, inputCount), dimension + inputCount + 1, dimension);

    // Rows of one vector are the spans that the law reads and writes, so nothing is copied.
    public override Stepper CreateRungeKuttaStepper(StepperSetup setup) =>
        new RungeKuttaStepper<PortableLanes, VectorRates>(setup, () => new(law, dimension, inputCount));

    public override WholeRowStepper? CreateWholeRowStepper(StepperSetup setup) => WholeRows?.Invoke(setup)
        ?? (IsSmall(setup) ? new SmallSystemStepper<VectorRates>(setup, new(law, dimension, inputCount)) : null);

    private bool IsSmall(StepperSetup setup) => dimension <= MostSmallVariables
        && (setup.Backend.Threads == 1 || (long)dimension * setup.Members < LaneGroupStepper.LeastSharedValues);

    private struct VectorRates(TLaw law, int dimension, int inputCount) : IRowRates
    {
        private TLaw _law = law;

        public static int Width => Vector<double>.Count;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Evaluate(double* sources, double* results, int members)
        {
            Vector<double>* inputs = (Vector<double>*)sources + dimension;
            _law.Evaluate(new(sources, dimension), new(inputs, inputCount), inputs[inputCount], new(results, dimension));
        }
    }

    private sealed class RepackedRates(VectorRates rates, int sourceCount, int resultCount) : Rates
    {
        private readonly AlignedBuffer _packed = new((long)(sourceCount + resultCount) * Vector<double>.Count);
        private VectorRates _rates = rates;

        public override void Evaluate(double* sources, double* results, int members)
        {
            var packed = (Vector<double>*)_packed.Pointer;
            for (int lane = 0; lane < members; lane += Vector<double>.Count)
            {
                for (nint source = 0; source < sourceCount; source++)
                    packed[source] = Vector.Load(sources + source * Width + lane);

                _rates.Evaluate((double*)packed, (double*)(packed + sourceCount), members);
                for (nint result = 0; result < resultCount; result++)
                    packed[sourceCount + result].Store(results + result * Width + lane);
            }
        }
    }
}

/// <summary>A law that ignores the time.</summary>
internal struct Timeless<TLaw>(TLaw law) : ITimedDynamics
    where TLaw : IDynamics
{
    private TLaw _law = law;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Evaluate(
        ReadOnlySpan<Vector<double>> state, ReadOnlySpan<Vector<double>> inputs, Vector<double> time, Span<Vector<double>> rates) =>
        _law.Evaluate(state, inputs, rates);
}
