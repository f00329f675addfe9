namespace MlDaFast;

/// <summary>A place on a <see cref="Grid"/>, in grid points. It may lie between them.</summary>
/// <param name="X">The position along the width.</param>
/// <param name="Y">The position along the height; 0 on a line.</param>
public readonly record struct GridPoint(double X, double Y = 0);

/// <summary>
/// Where a model's variables lie: on a line or a rectangle of points. Field f at point (x, y)
/// is variable (y × <see cref="Width"/> + x) × <see cref="Fields"/> + f.
/// </summary>
public sealed record Grid
{
    /// <summary>Describes a line (<paramref name="height"/> 1) or a rectangle.</summary>
    /// <exception cref="ArgumentException">A size is below 1, or there are too many variables for one array.</exception>
    public Grid(int width, int height = 1, int fields = 1, bool periodic = true, bool uniform = false)
    {
        Width = Require.AtLeast(width, 1);
        Height = Require.AtLeast(height, 1);
        Fields = Require.AtLeast(fields, 1);
        Variables = Require.ArrayLength((long)Require.ArrayLength((long)width * height) * fields);
        Periodic = periodic;
        Uniform = uniform;
    }

    /// <summary>The points along x.</summary>
    public int Width { get; }

    /// <summary>The points along y.</summary>
    public int Height { get; }

    /// <summary>The variables at each point.</summary>
    public int Fields { get; }

    /// <summary>Whether opposite edges join.</summary>
    public bool Periodic { get; }

    /// <summary>Whether the system obeys the same law at every point, so that one readout may serve all.</summary>
    public bool Uniform { get; }

    internal int Variables { get; }

    /// <summary>The point that holds a variable.</summary>
    public GridPoint PointOf(int variable) => new(variable / Fields % Width, variable / Fields / Width);

    /// <summary>The variable at a point that may lie outside: it wraps on a periodic grid, or else takes the nearest edge.</summary>
    internal int VariableAt(int x, int y, int field) => (Inside(y, Height) * Width + Inside(x, Width)) * Fields + field;

    private int Inside(int position, int extent) =>
        Periodic ? (position % extent + extent) % extent : Math.Clamp(position, 0, extent - 1);
}
