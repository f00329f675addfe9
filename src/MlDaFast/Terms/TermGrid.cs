namespace MlDaFast;

/// <summary>The even points, over the range of the data, at which a term of one or two arguments is drawn.</summary>
internal sealed class TermGrid
{
    private readonly Axis[] _axes;
    private readonly int _side;

    private TermGrid(Axis[] axes)
    {
        _axes = axes;
        _side = axes.Length == 1 ? 61 : 25;
    }

    public int Count => _axes.Length == 1 ? _side : _side * _side;

    /// <summary>Null for a term that has no picture. That of an own term's multiple would only be the model's.</summary>
    public static TermGrid? Of(Term term) => term.Axes.Length is 1 or 2 && term is not OwnMultiple ? new(term.Axes) : null;

    public double[] Positions(int axis) => [.. Enumerable.Range(0, _side).Select(step => Position(axis, step))];

    /// <summary>A point whose other sources are zero.</summary>
    public double[] Point(int index)
    {
        var point = new double[_axes.Max(axis => axis.Source) + 1];
        for (int axis = _axes.Length - 1; axis >= 0; axis--, index /= _side)
            point[_axes[axis].Source] = Position(axis, index % _side);

        return point;
    }

    public int Nearest(ReadOnlySpan<double> point)
    {
        int index = 0;
        foreach (Axis axis in _axes)
        {
            double share = Math.Clamp(0.5 + 0.5 * (axis.At(point) - axis.Centre) / axis.Reach, 0, 1);
            index = index * _side + (int)Math.Round(share * (_side - 1));
        }

        return index;
    }

    private double Position(int axis, int step) => _axes[axis].Centre + _axes[axis].Reach * (2.0 * step / (_side - 1) - 1);
}
