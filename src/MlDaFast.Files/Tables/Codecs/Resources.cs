namespace MlDaFast.Files;

/// <summary>What must stay open while a table is read. The last to be added is the first to be closed.</summary>
internal sealed class Resources : IDisposable
{
    private readonly Stack<IDisposable> _open = [];

    public T Add<T>(T resource)
        where T : IDisposable
    {
        _open.Push(resource);
        return resource;
    }

    public void Dispose()
    {
        while (_open.TryPop(out IDisposable? resource))
            resource.Dispose();
    }
}
