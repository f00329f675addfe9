using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>
/// The whitened readings, sorted by grid cell so that those near a point are a few runs of slots.
/// No point stores a list of its neighbours, so memory does not grow with the half-width.
/// </summary>
internal sealed unsafe class LocalReadings
{
    /// <summary>A whitened spread beyond this has blown up, and its products would overflow.</summary>
    private const double LargestSquares = 1e120;

    private readonly Noise _noise;
    private readonly double _halfWidth;
    private readonly int _reach;
    private readonly int[] _firstSlotOfCell;
    private readonly int[] _readingInSlot;
    private readonly GridPoint[] _positions;
    private readonly double[] _innovations;
    private readonly AlignedBuffer _anomalies;

    public LocalReadings(Grid grid, Noise noise, GridPoint[] positions, int members, double halfWidth)
    {
        Grid = grid;
        Members = members;
        _noise = noise;
        _halfWidth = halfWidth;
        _reach = (int)Math.Min(Math.Ceiling(2 * halfWidth), Math.Max(grid.Width, grid.Height));
        _readingInSlot = new int[positions.Length];
        _positions = new GridPoint[positions.Length];
        _innovations = new double[positions.Length];
        _anomalies = new((long)positions.Length * AlignedBuffer.Pad(members));
        HugePages.Advise(_anomalies.Span);

        // A counting sort, which keeps the order of the readings within a cell.
        _firstSlotOfCell = new int[grid.Width * grid.Height + 1];
        foreach (GridPoint position in positions)
            _firstSlotOfCell[CellOf(Wrap(position))]++;
        for (int cell = 1; cell < _firstSlotOfCell.Length; cell++)
            _firstSlotOfCell[cell] += _firstSlotOfCell[cell - 1];
        for (int reading = positions.Length - 1; reading >= 0; reading--)
        {
            GridPoint position = Wrap(positions[reading]);
            int slot = --_firstSlotOfCell[CellOf(position)];
            _readingInSlot[slot] = reading;
            _positions[slot] = position;
        }
    }

    public Grid Grid { get; }

    public int Members { get; }

    public int Count => _readingInSlot.Length;

    /// <summary>R^(−1/2) Yᵇ: a padded row for each slot, with zeros in the spare lanes.</summary>
    public AlignedBuffer Anomalies => _anomalies;

    /// <summary>R^(−1/2) (y − ȳᵇ) for each slot; NaN where the reading is missing.</summary>
    public ReadOnlySpan<double> Innovations => _innovations;

    /// <summary>Fills some slots from a row of readings; false if the prediction of a present one has blown up.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Whiten(int firstSlot, int endSlot, double* predicted, double* reading)
    {
        int stride = AlignedBuffer.Pad(Members);
        bool finite = true;
        fixed (double* anomalies = _anomalies)
        {
            for (int slot = firstSlot; slot < endSlot; slot++)
            {
                int index = _readingInSlot[slot];
                _innovations[slot] = double.NaN;
                if (!double.IsFinite(reading[index]))
                    continue;
                double scale = 1 / _noise.Deviation(index);
                double mean;
                double* row = anomalies + (nint)slot * stride;
                Rows.Centre(predicted + (nint)index * stride, 1, Members, scale, &mean, row);
                _innovations[slot] = scale * (reading[index] - mean);
                finite &= TensorPrimitives.SumOfSquares(new ReadOnlySpan<double>(row, stride)) < LargestSquares;
            }
        }

        return finite;
    }

    /// <summary>At least the count that <see cref="Find"/> can give.</summary>
    public int MostNear(GridRun run)
    {
        (int firstRow, int rows) = Window(run.Y, 1, Grid.Height);
        (int firstColumn, int columns) = Window(run.X, run.Count, Grid.Width);
        int count = 0;
        for (int row = firstRow; row < firstRow + rows; row++)
        {
            (int first, int end, int wrappedFirst, int wrappedEnd) = Slots(row, firstColumn, columns);
            count += end - first + wrappedEnd - wrappedFirst;
        }

        return count;
    }

    /// <summary>
    /// Lists the present readings in reach of any point of a run, each with its taper at every point, and gives their count.
    /// </summary>
    public int Find<T>(GridRun run, int* slots, T* tapers)
        where T : unmanaged, ILanes<T>
    {
        (int firstRow, int rows) = Window(run.Y, 1, Grid.Height);
        (int firstColumn, int columns) = Window(run.X, run.Count, Grid.Width);
        int count = 0;
        for (int row = firstRow; row < firstRow + rows; row++)
        {
            (int first, int end, int wrappedFirst, int wrappedEnd) = Slots(row, firstColumn, columns);
            count += Taper(run, first, end, slots + count, tapers + count);
            if (wrappedEnd > wrappedFirst)
                count += Taper(run, wrappedFirst, wrappedEnd, slots + count, tapers + count);
        }

        return count;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Taper<T>(GridRun run, int firstSlot, int endSlot, int* slots, T* tapers)
        where T : unmanaged, ILanes<T>
    {
        T columns = default;
        T inRun = T.FirstLanes(run.Count);
        T halfWidth = T.Of(_halfWidth);
        T one = T.Of(1);
        T two = T.Of(2);
        for (int lane = 0; lane < T.Count; lane++)
            ((double*)&columns)[lane] = run.X + lane;
        (double width, double height) = Grid.Periodic ? (Grid.Width, Grid.Height) : (double.PositiveInfinity, double.PositiveInfinity);
        int count = 0;
        for (int slot = firstSlot; slot < endSlot; slot++)
        {
            if (double.IsNaN(_innovations[slot]))
                continue;
            double dy = Math.Abs(_positions[slot].Y - run.Y);
            dy = double.MinNative(dy, height - dy);
            T dx = T.Abs(columns - T.Of(_positions[slot].X));
            dx = T.AtMost(dx, T.Of(width) - dx);
            T z = (dy == 0 ? dx : T.Sqrt(T.MultiplyAdd(dx, dx, T.Of(dy * dy)))) / halfWidth;

            // The outer piece is factorised, as its usual form cancels to noise of either sign near z = 2.
            T inner = T.MultiplyAdd(
                z * z, T.MultiplyAdd(z, T.MultiplyAdd(z, T.MultiplyAdd(z, T.Of(-0.25), T.Of(0.5)), T.Of(0.625)), T.Of(-5.0 / 3)), one);
            T gap = (two - z) * (two - z);
            T outer = gap * gap * T.MultiplyAdd(z, z + two, T.Of(-0.5)) / (T.Of(12) * z);
            T taper = T.Select(T.LessThan(z, one), inner, outer) & T.LessThan(z, two) & inRun;
            slots[count] = slot;
            tapers[count] = taper;
            count += taper.Sum() > 0 ? 1 : 0;
        }

        return count;
    }

    /// <summary>
    /// The cells along one axis that are in reach of some points. On a periodic grid they may run past the end, but none repeats.
    /// </summary>
    private (int First, int Count) Window(int position, int points, int extent)
    {
        if (Grid.Periodic)
            return (extent == 1 ? 0 : ((position - _reach) % extent + extent) % extent, (int)Math.Min(points + 2L * _reach, extent));
        int first = Math.Max(position - _reach, 0);
        return (first, (int)Math.Min((long)position + points + _reach, extent) - first);
    }

    private (int First, int End, int WrappedFirst, int WrappedEnd) Slots(int row, int firstColumn, int columns)
    {
        ReadOnlySpan<int> cells = _firstSlotOfCell.AsSpan((row < Grid.Height ? row : row - Grid.Height) * Grid.Width);
        int end = firstColumn + columns;
        return (cells[firstColumn], cells[Math.Min(end, Grid.Width)], cells[0], cells[Math.Max(end - Grid.Width, 0)]);
    }

    private GridPoint Wrap(GridPoint position) =>
        Grid.Periodic ? new(Wrap(position.X, Grid.Width), Wrap(position.Y, Grid.Height)) : position;

    private static double Wrap(double position, int extent) => position % extent + (position % extent < 0 ? extent : 0);

    private int CellOf(GridPoint position) =>
        (int)Math.Clamp(position.Y, 0, Grid.Height - 1) * Grid.Width + (int)Math.Clamp(position.X, 0, Grid.Width - 1);
}

/// <summary>Neighbouring points of one grid row, which are analysed together, one in each lane.</summary>
internal readonly record struct GridRun(int X, int Y, int Count);
