using System.Runtime.InteropServices;

namespace MlDaFast.Files;

/// <summary>
/// A compiled model's <c>void mlda_step(double *state, int size, double dt, const double *parameters, const double *inputs)</c>,
/// or the same with <c>double t</c> before <c>dt</c> as <c>mlda_step_at</c>.
/// Its library stays loaded for the life of the process.
/// </summary>
internal sealed unsafe class NativeStep
{
    private const string DefaultName = "mlda_step";
    private const string DefaultTimedName = "mlda_step_at";

    // Older Fortran keeps its work arrays in static storage, which every model made from the library shares.
    private static readonly Lock s_oneAtATime = new();

    private readonly nint _function;
    private readonly bool _isThreadSafe;

    public NativeStep(Entry entry, string file, string? name, string? timedName, bool isThreadSafe)
    {
        if (!File.Exists(file))
            throw entry.Error($"names '{file}', which does not exist. Build it first; the path is relative to the problem file.");
        nint library;
        try
        {
            library = NativeLibrary.Load(file);
        }
        catch (Exception exception) when (exception is DllNotFoundException or BadImageFormatException)
        {
            throw entry.Error($"names '{file}', which cannot be loaded: {exception.Message.Trim().Split('\n')[^1]}");
        }

        TakesTime = timedName is not null || (name is null && NativeLibrary.TryGetExport(library, DefaultTimedName, out _));
        name = TakesTime ? timedName ?? DefaultTimedName : name ?? DefaultName;
        if (!NativeLibrary.TryGetExport(library, name, out _function))
        {
            throw entry.Error(
                $"names '{file}', which exports no '{name}'. In Fortran declare it bind(c), and in C++ extern \"C\"; "
                + "model.function gives another name.");
        }

        _isThreadSafe = isThreadSafe;
    }

    /// <summary>Whether the function is told the time.</summary>
    public bool TakesTime { get; }

    public void Call(Span<double> state, double time, double length, ReadOnlySpan<double> parameters, ReadOnlySpan<double> inputs)
    {
        if (_isThreadSafe)
        {
            Invoke(state, time, length, parameters, inputs);
            return;
        }

        lock (s_oneAtATime)
            Invoke(state, time, length, parameters, inputs);
    }

    private void Invoke(Span<double> state, double time, double length, ReadOnlySpan<double> parameters, ReadOnlySpan<double> inputs)
    {
        var timed = (delegate* unmanaged<double*, int, double, double, double*, double*, void>)_function;
        var timeless = (delegate* unmanaged<double*, int, double, double*, double*, void>)_function;
        fixed (double* values = state, constants = parameters, known = inputs)
        {
            if (TakesTime)
                timed(values, state.Length, time, length, constants, known);
            else
                timeless(values, state.Length, length, constants, known);
        }
    }
}
