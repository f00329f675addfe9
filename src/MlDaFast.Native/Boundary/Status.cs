namespace MlDaFast.Native;

/// <summary><c>mlda_status</c>.</summary>
internal enum Status
{
    Ok,
    BadHandle,
    BadArgument,
    BadData,
    TooSmall,
    NoFile,
    FileError,
    Numerical,
    Cancelled,
    StepFailed,
    NoMemory,
    Fault,
}

/// <summary>A failure that only the C interface has. The engine never takes it for a model that blew up.</summary>
internal sealed class StatusException(Status status, string message) : Exception(message)
{
    public Status Status => status;
}
