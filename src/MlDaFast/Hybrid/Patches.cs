using System.Runtime.InteropServices;

namespace MlDaFast;

/// <summary>
/// The regions of a state that each have a reservoir: which variables one sees (its window) and which it corrects (its outputs).
/// The global hybrid is the case of one patch that sees and corrects everything.
/// </summary>
internal sealed class Patches
{
    private readonly List<int> _windows = [];
    private readonly List<int> _outputs = [];
    private readonly List<bool> _writes = [];
    private readonly List<bool> _owned = [];

    /// <param name="model">The model whose state is divided; of a split one, only patches that touch its own variables are kept.</param>
    /// <param name="size">The grid points along a patch's side, or 0 for one global patch.</param>
    /// <param name="halo">The further points that a window has beyond each edge.</param>
    public Patches(Model model, int size, int halo)
    {
        Size = size;
        Halo = halo;
        if (size == 0)
        {
            if (model.Domain.IsSplit)
                Require.Fail("A state that is split over processes needs local reservoirs: set reservoir.patch.");
            _windows = _outputs = [.. Enumerable.Range(0, model.Dimension)];
            _writes = [.. _outputs.Select(_ => true)];
            _owned = [true];
        }
        else
        {
            Grid grid = model.WholeGrid ?? throw new ArgumentException("reservoir.patch needs a model with a grid.");
            model.Domain.RequireReach(size - 1 + halo, "The reservoirs");
            for (int y = 0; y < grid.Height; y += size)
            {
                for (int x = 0; x < grid.Width; x += size)
                    Add(model.Domain, grid, x, y);
            }
        }

        WindowSize = _windows.Count / Count;
        OutputSize = _outputs.Count / Count;
    }

    public int Size { get; }

    public int Halo { get; }

    public int Count => _owned.Count;

    public int WindowSize { get; }

    public int OutputSize { get; }

    /// <summary>Whether every variable is the output of one patch alone, in this process.</summary>
    public bool AreApart => !_writes.Contains(false);

    public ReadOnlySpan<int> Window(int patch) => CollectionsMarshal.AsSpan(_windows).Slice(patch * WindowSize, WindowSize);

    public ReadOnlySpan<int> Outputs(int patch) => CollectionsMarshal.AsSpan(_outputs).Slice(patch * OutputSize, OutputSize);

    /// <summary>Whether this patch, and not an overlapping one or another process, sets each of its outputs.</summary>
    public ReadOnlySpan<bool> Writes(int patch) => CollectionsMarshal.AsSpan(_writes).Slice(patch * OutputSize, OutputSize);

    /// <summary>Whether this process counts the patch in sums and saves it; exactly one does.</summary>
    public bool Owns(int patch) => _owned[patch];

    /// <summary>The places in a window that hold periodic variables.</summary>
    public int[] PeriodicPlaces(Model model) =>
        [.. Enumerable.Range(0, WindowSize).Where(place => model.TraitsOf(_windows[place]).Period is not null)];

    public void Export(Snapshot snapshot)
    {
        snapshot.Add("patch", Size);
        snapshot.Add("halo", Halo);
    }

    public static Patches Import(Snapshot snapshot, Model model)
    {
        var settings = new ReservoirSettings { Patch = snapshot.Integer("patch"), Halo = snapshot.Integer("halo") };
        SettingsCheck.Check(settings, model);
        return new(model, settings.Patch.Value, settings.Halo.Value);
    }

    private void Add(Domain domain, Grid grid, int x, int y)
    {
        // A last patch that would stick out is moved back to overlap its neighbour, so that all have one shape.
        int width = Math.Min(Size, grid.Width);
        int height = Math.Min(Size, grid.Height);
        int haloY = grid.Height > 1 ? Halo : 0;
        int left = Math.Min(x, grid.Width - width);
        int top = Math.Min(y, grid.Height - height);
        int windowStart = _windows.Count;
        int outputStart = _outputs.Count;
        bool touches = false;
        for (int row = top - haloY; row < top + height + haloY; row++)
        {
            for (int column = left - Halo; column < left + width + Halo; column++)
            {
                for (int field = 0; field < grid.Fields; field++)
                {
                    int variable = domain.LocalIndex(grid.VariableAt(column, row, field));
                    _windows.Add(variable);
                    if (row < top || row >= top + height || column < left || column >= left + width)
                        continue;
                    _outputs.Add(variable);
                    _writes.Add(row >= y && column >= x && domain.Owns(variable));
                    touches |= _writes[^1];
                }
            }
        }

        if (!touches)
        {
            _windows.RemoveRange(windowStart, _windows.Count - windowStart);
            _writes.RemoveRange(outputStart, _outputs.Count - outputStart);
            _outputs.RemoveRange(outputStart, _outputs.Count - outputStart);
            return;
        }

        _owned.Add(domain.Owns(domain.LocalIndex(grid.VariableAt(x, y, 0))));
    }
}
