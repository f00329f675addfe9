namespace MlDaFast.Cli;

/// <summary>One line of a terminal that shows a stage of the work, how far it has come and the time left. Any thread may draw it.</summary>
internal sealed class ProgressBar(TextWriter screen, TimeProvider clock)
{
    private const int BarWidth = 30;

    /// <summary>A line that wrapped on an 80-column terminal could not be redrawn.</summary>
    private const int LineWidth = 79;

    private static readonly TimeSpan s_redrawInterval = TimeSpan.FromMilliseconds(150);
    private static readonly TimeSpan s_shortestSample = TimeSpan.FromSeconds(1);

    private readonly Lock _lock = new();
    private long _lastDrawn = clock.GetTimestamp();
    private int _drawnLength;
    private string? _stage;
    private long _stageBegan;
    private double _firstFraction;

    /// <summary>Draws a new stage at once, and otherwise a few times a second. Work that is soon over draws nothing.</summary>
    public void Show(string stage, double fraction)
    {
        fraction = fraction > 0 ? Math.Min(fraction, 1) : 0;
        lock (_lock)
        {
            bool isNew = stage != _stage;
            if (isNew || fraction < _firstFraction)
                BeginStage(stage, fraction);

            if ((isNew && _drawnLength > 0) || clock.GetElapsedTime(_lastDrawn) >= s_redrawInterval)
                Draw(stage, fraction);

            // Some stages are gone through several times.
            if (fraction == 1)
                _firstFraction = 1;
        }
    }

    public void Clear()
    {
        lock (_lock)
        {
            if (_drawnLength > 0)
                screen.Write($"\r{new string(' ', _drawnLength)}\r");

            _drawnLength = 0;
        }
    }

    private static string InWords(double seconds) => seconds switch
    {
        < 100 => $"{Math.Ceiling(seconds):F0} s",
        < 100 * 60 => $"{seconds / 60:F0} min",
        < 100 * 3600 => $"{seconds / 3600:F0} h",
        _ => "days",
    };

    private void BeginStage(string stage, double fraction)
    {
        _stage = stage;
        _stageBegan = clock.GetTimestamp();
        _firstFraction = fraction;
    }

    private void Draw(string stage, double fraction)
    {
        string bar = new string('#', (int)(fraction * BarWidth)).PadRight(BarWidth, '-');
        string start = $"[{bar}] {fraction * 100,3:F0}% {stage}";
        string end = SecondsLeft(fraction) is { } seconds ? $", {InWords(seconds)} left" : "";
        string line = start[..Math.Min(start.Length, LineWidth - end.Length)] + end;
        screen.Write($"\r{line.PadRight(_drawnLength)}");
        _drawnLength = line.Length;
        _lastDrawn = clock.GetTimestamp();
    }

    /// <summary>What the rest of the stage will take at its pace so far; null until that is known.</summary>
    private double? SecondsLeft(double fraction)
    {
        TimeSpan elapsed = clock.GetElapsedTime(_stageBegan);
        return elapsed >= s_shortestSample && fraction > _firstFraction && fraction < 1
            ? elapsed.TotalSeconds * (1 - fraction) / (fraction - _firstFraction)
            : null;
    }
}
