using System.Diagnostics;

namespace MlDaFast.Cli;

/// <summary>A command's streams: results go to <see cref="Out"/>; warnings, errors and progress go to <see cref="Error"/>.</summary>
internal sealed class Terminal(Func<Stream> openInput, TextWriter output, TextWriter error, bool showsProgress, CancellationToken cancellation)
    : IProgress<TrainingProgress>
{
    /// <summary>What messages call standard input.</summary>
    public const string InputName = "standard input";

    private const int BarWidth = 30;
    private const int LabelWidth = 36;
    private static readonly TimeSpan s_redrawInterval = TimeSpan.FromMilliseconds(150);

    private readonly Lock _lock = new();
    private long _lastDrawn = Stopwatch.GetTimestamp();
    private int _drawnLength;

    /// <summary>Standard output. Taking it clears the progress bar, which may share its screen.</summary>
    public TextWriter Out
    {
        get
        {
            ClearProgress();
            return output;
        }
    }

    public TextWriter Error => error;

    /// <summary>The bytes beneath <see cref="Out"/>, for a table that is written to <c>-</c>.</summary>
    public Stream OutBytes { get; init; } = Stream.Null;

    /// <summary>Set by Ctrl-C and SIGTERM.</summary>
    public CancellationToken Cancellation => cancellation;

    public static Terminal OfProcess(CancellationToken cancellation) => new(
        Console.OpenStandardInput, Open(Console.OpenStandardOutput()), Open(Console.OpenStandardError()), !Console.IsErrorRedirected,
        cancellation)
    {
        OutBytes = Console.OpenStandardOutput(),
    };

    /// <summary>Standard input, whose wait for a line ends on <see cref="Cancellation"/>.</summary>
    public Stream OpenInput() => new InterruptibleInput(openInput(), cancellation);

    /// <summary>The same terminal printing nothing, for all but the first of several processes.</summary>
    public Terminal Silenced() => new(openInput, TextWriter.Null, TextWriter.Null, showsProgress: false, cancellation);

    public void Warn(string message) => WriteMessage("warning", message);

    public void Fail(string message) => WriteMessage("error", message);

    /// <summary>Draws a bar on a terminal, a few times a second at most. Any thread may call it.</summary>
    public void ShowProgress(string stage, double fraction)
    {
        if (!showsProgress || Stopwatch.GetElapsedTime(_lastDrawn) < s_redrawInterval)
            return;
        lock (_lock)
        {
            fraction = fraction > 0 ? Math.Min(fraction, 1) : 0;
            string bar = new string('#', (int)(fraction * BarWidth)).PadRight(BarWidth, '-');
            string line = $"[{bar}] {fraction * 100,3:F0}% {stage[..Math.Min(stage.Length, LabelWidth)]}";
            error.Write($"\r{line.PadRight(_drawnLength)}");
            (_lastDrawn, _drawnLength) = (Stopwatch.GetTimestamp(), line.Length);
        }
    }

    void IProgress<TrainingProgress>.Report(TrainingProgress value) => ShowProgress(value.Stage, value.Fraction);

    public void ClearProgress()
    {
        lock (_lock)
        {
            if (_drawnLength > 0)
                error.Write($"\r{new string(' ', _drawnLength)}\r");
            _drawnLength = 0;
        }
    }

    private static StreamWriter Open(Stream stream) => new(stream) { AutoFlush = true };

    private void WriteMessage(string kind, string message)
    {
        ClearProgress();
        // Messages quote users' files, whose control characters must not drive the terminal.
        error.WriteLine($"{kind}: {string.Concat(message.Select(letter => char.IsControl(letter) && letter != '\n' ? ' ' : letter))}");
    }
}
