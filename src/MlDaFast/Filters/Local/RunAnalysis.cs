using System.Runtime.CompilerServices;
using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>One thread's workspace for the analyses of a <see cref="GridRun"/>.</summary>
internal abstract unsafe class RunAnalysis
{
    /// <summary>
    /// Updates every field at the run's points, in each of the states that are stacked in <paramref name="variables"/> rows.
    /// </summary>
    public abstract void Analyse(GridRun run, double* ensemble, int variables, double inflation);
}

/// <summary>
/// Analyses a run's points in the lanes of a <see cref="LaneTransform{T}"/>. What is too large
/// or too ill-conditioned for that goes point by point through the ETKF's own kernel.
/// </summary>
internal sealed unsafe class RunAnalysis<T>(LocalReadings readings, int mostReadings) : RunAnalysis
    where T : unmanaged, ILanes<T>
{
    private readonly int _members = readings.Members;
    private readonly int _stride = AlignedBuffer.Pad(readings.Members);
    private readonly LaneTransform<T> _lanes = new(readings, mostReadings);
    private readonly EnsembleTransform _single = new(readings.Members, Math.Max(mostReadings, 1));
    private readonly int[] _slots = new int[mostReadings];
    private readonly AlignedBuffer _tapers = new((long)mostReadings * T.Count);
    private readonly AlignedBuffer _values = new((long)readings.Members * T.Count);
    private readonly AlignedBuffer _tapered = new(mostReadings * (AlignedBuffer.Pad(readings.Members) + 1L));

    public override void Analyse(GridRun run, double* ensemble, int variables, double inflation)
    {
        Grid grid = readings.Grid;
        double* first = ensemble + ((nint)run.Y * grid.Width + run.X) * grid.Fields * _stride;
        fixed (int* slots = _slots)
        fixed (double* tapers = _tapers)
        {
            int count = readings.Find(run, slots, (T*)tapers);
            if (count == 0)
                return;
            if (!_lanes.TryCompute(slots, (T*)tapers, count, inflation))
            {
                for (int lane = 0; lane < run.Count; lane++)
                    AnalysePoint(first + (nint)lane * grid.Fields * _stride, variables, tapers + lane, count, inflation);
                return;
            }

            T reached = default;
            for (int i = 0; i < count; i++)
                reached += ((T*)tapers)[i];
            for (nint copy = 0; copy < variables; copy += grid.Variables)
            {
                for (int field = 0; field < grid.Fields; field++)
                    UpdateField(first + (copy + field) * _stride, run.Count, (double*)&reached);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void UpdateField(double* rows, int points, double* reached)
    {
        int members = _members;
        int gap = readings.Grid.Fields * _stride;
        int* offsets = stackalloc int[T.Count];
        for (int lane = 0; lane < T.Count; lane++)
            offsets[lane] = Math.Min(lane, points - 1) * gap;
        fixed (double* values = _values)
        {
            for (int member = 0; member < members; member++)
                ((T*)values)[member] = T.Gather(rows + member, offsets);
            _lanes.Apply((T*)values);
            for (int lane = 0; lane < points; lane++, rows += gap)
            {
                if (reached[lane] == 0)
                    continue;
                for (nint member = 0; member < members; member++)
                    rows[member] = values[member * T.Count + lane];
            }
        }
    }

    private void AnalysePoint(double* rows, int variables, double* tapers, int count, double inflation)
    {
        fixed (double* anomalies = readings.Anomalies, tapered = _tapered)
        {
            double* innovations = tapered + (nint)count * _stride;
            int near = 0;
            for (int i = 0; i < count; i++)
            {
                double scale = Math.Sqrt(tapers[i * T.Count]);
                double noShift = 0;
                if (scale == 0)
                    continue;
                Rows.ScaleAndShift(anomalies + (nint)_slots[i] * _stride, 1, _stride, scale, &noShift, tapered + (nint)near * _stride);
                innovations[near++] = scale * readings.Innovations[_slots[i]];
            }

            if (near == 0)
                return;
            _single.Compute(tapered, innovations, near, inflation);
            for (nint copy = 0; copy < variables; copy += readings.Grid.Variables)
                _single.Apply(rows + copy * _stride, readings.Grid.Fields);
        }
    }
}
