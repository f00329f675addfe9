namespace MlDaFast.Cli;

/// <summary>A command's streams: results go to <see cref="Out"/>; warnings, errors and progress go to <see cref="Error"/>.</summary>
internal sealed class Terminal(
    Func<Stream> openInput, TextWriter output, TextWriter error, bool showsProgress, CancellationToken cancellation)
    : IProgress<TrainingProgress>
{
    /// <summary>What messages call standard input.</summary>
    public const string InputName = "standard input";

    private readonly ProgressBar? _progress = showsProgress ? new(error, TimeProvider.System) : null;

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

    /// <summary>Set by Ctrl-C, SIGTERM and the like.</summary>
    public CancellationToken Cancellation => cancellation;

    public static Terminal OfProcess(CancellationToken cancellation)
    {
        var output = new StreamWriter(StandardStream.OpenSummary()) { AutoFlush = true };
        var error = new StreamWriter(StandardStream.OpenMessages()) { AutoFlush = true };
        return new(StandardStream.OpenInput, output, error, !Console.IsErrorRedirected, cancellation)
        {
            OutBytes = StandardStream.OpenResults(),
        };
    }

    /// <summary>Standard input, whose wait for a line ends on <see cref="Cancellation"/>.</summary>
    public Stream OpenInput() => new InterruptibleInput(openInput(), cancellation);

    /// <summary>The same terminal printing nothing, for all but the first of several processes.</summary>
    public Terminal Silenced() => new(openInput, TextWriter.Null, TextWriter.Null, showsProgress: false, cancellation);

    public void Warn(string message) => WriteMessage("warning", message);

    public void Fail(string message) => WriteMessage("error", message);

    /// <summary>Draws a bar with the stage's time left, if there is a screen. Any thread may call it.</summary>
    public void ShowProgress(string stage, double fraction) => _progress?.Show(stage, fraction);

    void IProgress<TrainingProgress>.Report(TrainingProgress value) => ShowProgress(value.Stage, value.Fraction);

    public void ClearProgress() => _progress?.Clear();

    private void WriteMessage(string kind, string message)
    {
        ClearProgress();

        // Messages quote users' files, whose control characters must not drive the terminal.
        error.WriteLine($"{kind}: {string.Concat(message.Select(letter => char.IsControl(letter) && letter != '\n' ? ' ' : letter))}");
    }
}
