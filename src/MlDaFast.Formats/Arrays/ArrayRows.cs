namespace MlDaFast.Files;

/// <summary>
/// An array as rows along one of its axes, of which some points are wanted. It reads a bounded piece at a time, and keeps only those
/// points, so a large field costs the memory of what is measured of it.
/// </summary>
internal sealed class ArrayRows(StoredArray array, int axis, long length, TableRequest request, Damage damage)
{
    private const int PieceBytes = 8 << 20;

    private readonly List<long> _points = [];
    private Packing? _packing;
    private byte[] _piece = [];
    private double[] _block = [];
    private long _first = -1;
    private int _count;

    public StoredArray Array => array;

    public int Axis => axis;

    /// <summary>Its rows. In NetCDF-4 an array may have been written for fewer than its axis has, and the rest are missing.</summary>
    public long Rows => length;

    /// <summary>A column of one point, which is counted through the other axes in the order in which they are stored.</summary>
    public TableColumn Column(string name, long point)
    {
        _points.Add(point);
        return new PointColumn(name, this, _points.Count - 1);
    }

    private void Read(int slot, long first, Span<double> values)
    {
        if (first != _first || values.Length != _count)
            ReadBlock(first, values.Length);
        _block.AsSpan(slot * _count, _count).CopyTo(values);
    }

    private void ReadBlock(long first, int count)
    {
        if (array.ReadSlab is not { } readSlab)
            throw request.Error($"{Listing.Quote(array.Path)} holds {array.Content}. Save it as a plain array of real numbers.");
        long stored = array.Shape[axis];
        double rowBytes = array.Count / Math.Max(stored, 1) * array.Stride;
        if (_packing is null)
            request.Charge(Math.Max(array.Count, length) * array.Stride);
        _packing ??= new Packing(array);

        if (rowBytes > int.MaxValue / 2)
            throw request.Error($"one row of {Listing.Quote(array.Path)}, whose shape is {array.ShapeText}, is more than a gigabyte.");

        int pieceRows = (int)Math.Clamp(PieceBytes / rowBytes, 1, count);
        if (_piece.Length < pieceRows * rowBytes)
            _piece = new byte[pieceRows * (int)rowBytes];
        if (_block.Length < _points.Count * count)
            _block = new double[_points.Count * count];
        _first = first;
        _count = count;
        int present = (int)Math.Clamp(stored - first, 0, count);
        if (present < count)
            _block.AsSpan().Fill(double.NaN);
        for (int done = 0; done < present; done += pieceRows)
        {
            int rows = Math.Min(pieceRows, present - done);
            damage.Guard(() => readSlab(axis, first + done, rows, _piece.AsSpan(0, rows * (int)rowBytes)));
            Gather(done, rows, _packing);
        }
    }

    private void Gather(int done, int rows, Packing packing)
    {
        long inner = array.Shape[(axis + 1)..].Aggregate(1L, (product, length) => product * length);
        for (int slot = 0; slot < _points.Count; slot++)
        {
            (long outer, long within) = Math.DivRem(_points[slot], inner);
            for (int row = 0; row < rows; row++)
            {
                int at = (int)((outer * rows + row) * inner + within) * array.Stride + array.Offset;
                _block[slot * _count + done + row] = packing.Unpack(array.Type.Decode(_piece.AsSpan(at)));
            }
        }
    }

    private sealed class PointColumn(string name, ArrayRows rows, int slot) : TableColumn(name, rows.Rows)
    {
        public override void ReadNumbers(long firstRow, Span<double> values) => rows.Read(slot, firstRow, values);
    }
}
