using System.Text;

namespace MlDaFast.Native;

/// <summary>The one place where exceptions become statuses and messages. Every export catches all, and hands them here.</summary>
internal static unsafe class Call
{
    [ThreadStatic]
    private static byte[]? s_message;

    /// <summary>The message of this thread's last failure.</summary>
    public static byte* Message => s_message is null ? Caller.AddressOf("\0"u8) : Caller.AddressOf(s_message);

    /// <summary>Does work that may allocate. The calls of a live cycle may not, so they catch for themselves.</summary>
    public static Status Run(Action work)
    {
        try
        {
            work();
            return Status.Ok;
        }
        catch (Exception exception)
        {
            return Fail(exception);
        }
    }

    /// <summary>Makes an object, and stores its handle, or NULL on failure.</summary>
    public static Status Create(nint* handle, Func<Resource> create) => Run(() =>
    {
        Caller.Require(handle, "The place for the new handle");
        *handle = 0;
        *handle = Handles.Add(create());
    });

    public static Status Fail(Exception exception)
    {
        Status status = StatusOf(exception);
        try
        {
            string fault = status == Status.Fault ? $" ({exception.GetType().Name}). This is a fault in MlDaFast; please report it." : "";
            s_message = Caller.Pin(Encoding.UTF8.GetBytes($"{MessageOf(exception)}{fault}\0"));
        }
        catch (OutOfMemoryException)
        {
            s_message = null;
        }

        return status;
    }

    /// <summary>The message, less the name of a C# parameter that .NET appends.</summary>
    private static string MessageOf(Exception exception) => exception is ArgumentException { ParamName: { } name }
        ? exception.Message.Replace($" (Parameter '{name}')", "", StringComparison.Ordinal)
        : exception.Message;

    private static Status StatusOf(Exception exception) => exception switch
    {
        StatusException own => own.Status,
        AggregateException { InnerException: { } first } => StatusOf(first),
        OperationCanceledException => Status.Cancelled,
        NumericalException => Status.Numerical,
        OutOfMemoryException => Status.NoMemory,
        InvalidDataException or FormatException => Status.BadData,
        FileNotFoundException or DirectoryNotFoundException or DllNotFoundException => Status.NoFile,
        IOException { InnerException: FileNotFoundException or DirectoryNotFoundException } => Status.NoFile,
        IOException or UnauthorizedAccessException => Status.FileError,
        ArgumentException or InvalidOperationException or NotSupportedException => Status.BadArgument,
        _ => Status.Fault,
    };
}
