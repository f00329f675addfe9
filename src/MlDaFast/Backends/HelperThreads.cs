using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>The threads that help a caller whose <see cref="Backend"/> has more than one. All backends in a process share them.</summary>
public static class HelperThreads
{
    /// <summary>
    /// Lets a host supply the threads. It is given each new helper's whole work, and must start that at once on a thread which it can
    /// spare until <see cref="Stop"/>. Null, the default, starts a background thread.
    /// </summary>
    public static Action<Action>? Starter
    {
        get => Workers.Starter;
        set => Workers.Starter = value;
    }

    /// <summary>
    /// Ends the helpers, once any work that they have is done. Later work starts new ones. Do not call it from a model or a callback.
    /// </summary>
    public static void Stop() => Workers.Stop();
}
