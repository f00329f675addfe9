using System.Runtime.InteropServices;

namespace MlDaFast.Files;

/// <summary>
/// A compiled model's <c>void mlda_step(double *state, int size, double dt, const double *parameters, const double *inputs)</c>.
/// Its library stays loaded for the life of the process.
/// </summary>
internal sealed unsafe class NativeStep
{
    private const string DefaultName = "mlda_step";

    // Older Fortran keeps its work arrays in static storage, which every model made from the library shares.
    private static readonly Lock s_oneAtATime = new();

    private readonly delegate* unmanaged<double*, int, double, double*, double*, void> _function;
    private readonly bool _isThreadSafe;

    public NativeStep(Entry entry, string file, string? name, bool isThreadSafe)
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

        if (!NativeLibrary.TryGetExport(library, name ??= DefaultName, out nint address))
        {
            throw entry.Error(
                $"names '{file}', which exports no '{name}'. In Fortran declare it bind(c), and in C++ extern \"C\"; "
                + "model.function gives another name.");
        }

        _function = (delegate* unmanaged<double*, int, double, double*, double*, void>)address;
        _isThreadSafe = isThreadSafe;
    }

    public void Call(Span<double> state, double timeStep, ReadOnlySpan<double> parameters, ReadOnlySpan<double> inputs)
    {
        fixed (double* values = state, constants = parameters, known = inputs)
        {
            if (_isThreadSafe)
            {
                _function(values, state.Length, timeStep, constants, known);
                return;
            }

            lock (s_oneAtATime)
                _function(values, state.Length, timeStep, constants, known);
        }
    }
}
