using System.Collections.Concurrent;

namespace MlDaFast.Native;

/// <summary>The objects that C holds. A handle is a serial number and not an address, so a stale one can always be told.</summary>
internal static class Handles
{
    private static readonly ConcurrentDictionary<nint, Resource> s_resources = new();
    private static long s_last;

    public static nint Add(Resource resource)
    {
        var handle = (nint)Interlocked.Increment(ref s_last);
        s_resources[handle] = resource;
        return handle;
    }

    public static void Free(nint handle)
    {
        if (!s_resources.TryRemove(handle, out _))
            throw Refuse(handle, "handle");
    }

    /// <param name="handle">What the caller passed.</param>
    /// <param name="name">What it should be the handle of.</param>
    public static T Get<T>(nint handle, string name)
        where T : Resource =>
        s_resources.TryGetValue(handle, out Resource? resource) && resource is T wanted ? wanted : throw Refuse(handle, name);

    private static StatusException Refuse(nint handle, string name)
    {
        string fault = handle == 0 ? "is NULL"
            : s_resources.TryGetValue(handle, out Resource? other) ? $"is {other.Kind}, which does not fit here"
            : handle > 0 && handle <= Interlocked.Read(ref s_last) ? "has been freed"
            : "did not come from this library";
        return new(Status.BadHandle, $"The {name} {fault}.");
    }
}
