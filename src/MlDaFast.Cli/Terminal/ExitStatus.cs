namespace MlDaFast.Cli;

/// <summary>The one place where exceptions become messages and exit statuses. Commands just throw.</summary>
internal static class ExitStatus
{
    public const int Success = 0;
    public const int Failed = 1;
    public const int BadInput = 2;

    /// <summary>What a shell reports of any tool that a closed pipe ends.</summary>
    public const int ReaderLeft = 141;

    public static int Of(Terminal terminal, Func<int> command)
    {
        try
        {
            return command();
        }
        catch (ReaderLeftException)
        {
            terminal.ClearProgress();
            return ReaderLeft;
        }
        catch (Exception exception)
        {
            (int status, string message) = Describe(exception);
            terminal.Fail(message);
            return status;
        }
    }

    public static (int Status, string Message) Describe(Exception exception) => exception switch
    {
        AggregateException { InnerException: { } first } => Describe(first),
        OperationCanceledException => (Failed, "Interrupted. No unfinished file was kept."),
        NumericalException => (Failed, exception.Message),
        OutOfMemoryException => (Failed, "Out of memory. Use fewer members, nodes, steps or rows."),
        // A full disk or a closed pipe is a run that failed; a file that cannot be opened is bad input.
        IOException { InnerException: null } and not (FileNotFoundException or DirectoryNotFoundException) => (Failed, exception.Message),
        ArgumentException or InvalidDataException or FormatException or IOException or UnauthorizedAccessException
            or DllNotFoundException or NotSupportedException => (BadInput, Wording.MessageOf(exception)),
        _ => (Failed, $"{exception.Message} ({exception.GetType().Name}). This is a fault in mlda; "
            + "please report it with the command that you ran."),
    };
}
