using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace MlDaFast;

/// <summary>The times and known inputs of the leads of one live forecast, which go on from a filter's last rows.</summary>
internal readonly ref struct FutureRows
{
    /// <summary>A step's two ends, and the neighbours of both that shape a cubic input.</summary>
    private const int WindowRows = 2 + 2 * StepInterval.Neighbours;

    private readonly RowClock _clock;
    private readonly ReadOnlySpan<double> _times;
    private readonly ReadOnlySpan<double> _inputs;
    private readonly double _timeStep;
    private readonly int _inputCount;

    /// <summary>The leads whose inputs are given.</summary>
    private readonly int _given;

    /// <param name="filter">Where the forecast starts.</param>
    /// <param name="leads">The number of leads.</param>
    /// <param name="times">Their times; empty for the model's time steps.</param>
    /// <param name="futureInputs">Their inputs. Those of the last lead may be left out, and more may follow.</param>
    /// <exception cref="ArgumentException">A length is wrong, a value is not finite, or the times do not rise.</exception>
    /// <exception cref="InvalidOperationException">The filter has no row in its run.</exception>
    public FutureRows(EnsembleFilter filter, int leads, ReadOnlySpan<double> times, ReadOnlySpan<double> futureInputs)
    {
        if (filter.RunRows == 0)
            throw new InvalidOperationException("Assimilate at least one reading before forecasting.");

        _clock = filter.Clock;
        _times = times;
        _inputs = futureInputs;
        _timeStep = filter.Model.TimeStep;
        _inputCount = filter.Model.InputCount;
        Leads = leads;
        for (int lead = 1; lead <= times.Length; lead++)
        {
            if (!(TimeOf(lead) > TimeOf(lead - 1) && double.IsFinite(TimeOf(lead))))
                throw new ArgumentException($"The times must rise from the filter's, but that of lead {lead} does not.", nameof(times));
        }

        long needed = (leads - 1L) * _inputCount;
        if (futureInputs.Length < needed)
        {
            throw new ArgumentException(
                $"A forecast of {leads} leads needs the {_inputCount} known inputs of the next {leads - 1} rows, " +
                $"but got {futureInputs.Length} values.",
                nameof(futureInputs));
        }

        Require.Finite(futureInputs[..(int)needed], nameof(futureInputs));
        int most = Math.Min(futureInputs.Length / Math.Max(_inputCount, 1), times.IsEmpty ? leads + StepInterval.Neighbours : leads);
        _given = _inputCount == 0 ? 0 : leads - 1;
        while (_inputCount > 0 && _given < most && TensorPrimitives.IsFiniteAll(InputsOf(_given + 1)))
            _given++;
    }

    public int Leads { get; }

    /// <summary>The length of the workspace that <see cref="Describe"/> needs.</summary>
    public static int WorkspaceLength(Model model) => WindowRows * (1 + model.InputCount);

    /// <summary>Gives every member the step that ends at a lead. Inputs that are not given keep their last values.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Describe(StepInterval interval, int lead, Span<double> workspace)
    {
        if (_inputCount == 0 && _times.IsEmpty)
            interval.SetClock(_clock.TimeAfter(lead - 1), _timeStep);
        else
            DescribeFully(interval, lead, workspace);
    }

    private void DescribeFully(StepInterval interval, int lead, Span<double> workspace)
    {
        double length = _times.IsEmpty ? _timeStep : _clock.Between(TimeOf(lead - 1), TimeOf(lead));
        int reach = interval.Hold == InputHold.Cubic && lead <= _given ? StepInterval.Neighbours : 0;
        int first = Math.Max(lead - 1 - reach, 1 - _clock.Count);
        int last = Math.Max(lead, Math.Min(lead + reach, _given));
        Span<double> inputs = workspace[WindowRows..];
        for (int row = first; row <= last; row++)
        {
            workspace[row - first] = TimeOf(row);
            if (_inputCount > 0)
                InputsOf(Math.Min(row, _given)).CopyTo(inputs[((row - first) * _inputCount)..]);
        }

        interval.Values.Fill(interval.Describe(workspace[..(last - first + 1)], inputs, lead - first, length));
    }

    // Lead 0 is the filter's last row, and those below it are the rows before.
    private double TimeOf(int lead) =>
        lead <= 0 ? _clock.TimeOf(_clock.Count - 1 + lead) : _times.IsEmpty ? _clock.TimeAfter(lead) : _times[lead - 1];

    private ReadOnlySpan<double> InputsOf(int lead) =>
        lead <= 0 ? _clock.InputsOf(_clock.Count - 1 + lead) : _inputs.Slice((lead - 1) * _inputCount, _inputCount);
}
