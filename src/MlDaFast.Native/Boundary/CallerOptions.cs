using System.Runtime.InteropServices;
using MlDaFast.Files;

namespace MlDaFast.Native;

/// <summary><c>mlda_options</c>.</summary>
[StructLayout(LayoutKind.Sequential)]
internal readonly unsafe struct CallerOptions
{
    private const int MostThreads = 1024;

    private readonly nuint _size;
    private readonly long _seed;
    private readonly int _threads;
    private readonly int _mixedPrecision;
    private readonly byte* _backend;
    private readonly nint _canceller;
    private readonly delegate* unmanaged<void*, byte*, double, void> _progress;
    private readonly delegate* unmanaged<void*, byte*, void> _warn;
    private readonly void* _context;

    public static JobOptions Read(CallerOptions* given)
    {
        if (given is null)
            return new();
        if (given->_size != (nuint)sizeof(CallerOptions))
            throw new ArgumentException($"The options' size is {given->_size}, and not {sizeof(CallerOptions)}. Start from MLDA_OPTIONS.");

        CallerOptions options = *given;
        return new()
        {
            Seed = options._seed,
            Backend = options.ChooseBackend(),
            Cancellation = options._canceller == 0 ? default : Handles.Get<Canceller>(options._canceller, "canceller").Token,
            Progress = options._progress is null ? null : new Reporter(options),
            Warn = options._warn is null ? null : options.Warn,
        };
    }

    private Backend ChooseBackend()
    {
        if (_threads is < 0 or > MostThreads)
            throw new ArgumentException($"threads must be at most {MostThreads} and not negative, but is {_threads}.");

        return NativeBackends.Get(Caller.OptionalText(_backend) ?? "simd")
            .WithThreads(_threads > 0 ? _threads : Environment.ProcessorCount)
            .WithPrecision(_mixedPrecision != 0 ? Precision.Mixed : Precision.Double);
    }

    private void Warn(string message)
    {
        fixed (byte* text = Caller.Encode([message]))
            _warn(_context, text);
    }

    /// <summary>Passes on each new stage and each hundredth of one. The engine may report every row, and callbacks are costly.</summary>
    private sealed class Reporter(CallerOptions options) : IProgress<TrainingProgress>
    {
        private const double Resolution = 0.01;

        private TrainingProgress _last;

        public void Report(TrainingProgress value)
        {
            if (value.Stage == _last.Stage && Math.Floor(value.Fraction / Resolution) == Math.Floor(_last.Fraction / Resolution))
                return;

            _last = value;
            fixed (byte* stage = Caller.Encode([value.Stage]))
                options._progress(options._context, stage, value.Fraction);
        }
    }
}
