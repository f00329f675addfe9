namespace MlDaFast.Files;

/// <summary>Libraries report a damaged file by any exception at all. This turns each into one that names the file.</summary>
/// <param name="request">The file.</param>
/// <param name="kind">What it is, such as "gzip file".</param>
internal sealed class Damage(TableRequest request, string kind)
{
    public InvalidDataException CutShort() =>
        request.Error($"this {kind} is truncated: it ends before its data does. Copy or download it again.");

    public InvalidDataException Found(string fault) => request.Error($"this {kind} is damaged: {fault}. Copy or download it again.");

    public T Guard<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception exception) when (IsLibrarys(exception))
        {
            Exception cause = exception.GetBaseException();
            string detail = string.Concat(cause.Message.Take(200).Where(letter => !char.IsControl(letter))).TrimEnd('.');
            throw cause is EndOfStreamException
                ? CutShort()
                : new InvalidDataException(
                    $"{request.Name}: this {kind} is damaged or truncated, or uses a feature that cannot be read ({detail}).", exception);
        }
    }

    public void Guard(Action read) => Guard(() =>
    {
        read();
        return true;
    });

    // Our own refusals name the file already, and a full disk is not the file's fault.
    private bool IsLibrarys(Exception exception) => exception switch
    {
        InvalidDataException => !exception.Message.StartsWith(request.Name, StringComparison.Ordinal),
        IOException => exception is EndOfStreamException || exception.HResult == new IOException().HResult,
        _ => exception is not OperationCanceledException,
    };
}
