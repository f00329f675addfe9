using System.Runtime.InteropServices;

namespace MlDaFast;

/// <summary>How each member's interval is divided into equal substeps. It is worked out again only when the lengths change.</summary>
internal sealed unsafe class SubstepPlan
{
    /// <summary>More substeps than this in one interval mean that its length is in the wrong unit.</summary>
    public const int MostSubsteps = 100_000_000;

    /// <summary>
    /// How far inside a substep, as a share of it, the time at its ends is taken. A condition that switches
    /// exactly at a row then acts on whole substeps, while the two ends' shifts cancel for a smooth function.
    /// </summary>
    public const double Inset = 1e-9;

    private readonly Ensemble _rows;
    private readonly double _timeStep;
    private readonly int _substeps;

    public SubstepPlan(StepperSetup setup)
    {
        _rows = new Ensemble(Enum.GetValues<Row>().Length, setup.Members);
        _timeStep = setup.Model.TimeStep;
        _substeps = setup.Substeps;
    }

    /// <summary>What is kept for each member.</summary>
    public enum Row
    {
        Length,
        Count,

        /// <summary>A substep's share of the interval.</summary>
        Share,
        Step,
        HalfStep,
        ThirdStep,
        SixthStep,
    }

    /// <summary>The most substeps that any member takes.</summary>
    public int Most { get; private set; }

    /// <summary>Whether some member takes fewer.</summary>
    public bool IsUneven { get; private set; }

    /// <summary>The first member's value in the first row. The rows lie as those of an ensemble.</summary>
    public double* Values => (double*)System.Runtime.CompilerServices.Unsafe.AsPointer(ref _rows.GetPinnableReference());

    /// <summary>The fewest substeps that are each no longer than those of a row.</summary>
    /// <exception cref="ArgumentException">The length is negative, not a number, or absurdly long.</exception>
    public static int CountFor(double length, double timeStep, int substeps)
    {
        // The slack keeps a length that was rounded upwards from taking one more.
        double count = Math.Ceiling(length / timeStep * substeps * (1 - 1e-9));
        if (!(length >= 0 && count <= Math.Max(MostSubsteps, substeps)))
        {
            Require.Fail(FormattableString.Invariant(
                $"A step cannot have the length {length}, where the model's time step is {timeStep}. Check the unit of the times."));
        }

        return length == timeStep ? substeps : (int)count;
    }

    public void Update(ReadOnlySpan<double> lengths)
    {
        if (!MemoryMarshal.AsBytes(lengths).SequenceEqual(MemoryMarshal.AsBytes(_rows[(int)Row.Length])))
            Divide(lengths);
    }

    private void Divide(ReadOnlySpan<double> lengths)
    {
        // A refusal must not leave a plan that looks current.
        _rows[(int)Row.Length].Fill(double.NegativeInfinity);
        int fewest = int.MaxValue;
        Most = 0;
        for (int first = 0, run; first < lengths.Length; first += run)
        {
            for (run = 1; first + run < lengths.Length && lengths[first + run] == lengths[first];)
                run++;

            int count = CountFor(lengths[first], _timeStep, _substeps);
            double step = lengths[first] / Math.Max(count, 1);
            _rows[(int)Row.Count].Slice(first, run).Fill(count);
            _rows[(int)Row.Share].Slice(first, run).Fill(1.0 / Math.Max(count, 1));
            _rows[(int)Row.Step].Slice(first, run).Fill(step);
            _rows[(int)Row.HalfStep].Slice(first, run).Fill(step / 2);
            _rows[(int)Row.ThirdStep].Slice(first, run).Fill(step / 3);
            _rows[(int)Row.SixthStep].Slice(first, run).Fill(step / 6);
            Most = Math.Max(Most, count);
            fewest = Math.Min(fewest, count);
        }

        IsUneven = fewest < Most;
        lengths.CopyTo(_rows[(int)Row.Length]);
    }
}
