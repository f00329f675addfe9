using System.Diagnostics.CodeAnalysis;

namespace MlDaFast.Native;

/// <summary><c>mlda_canceller</c>.</summary>
[SuppressMessage("Design", "CA1001", Justification = "A source without a timer holds nothing, and a job may outlive its handle.")]
internal sealed class Canceller : Resource
{
    private readonly CancellationTokenSource _source = new();

    public override string Kind => "a canceller";

    public CancellationToken Token => _source.Token;

    public void Cancel() => _source.Cancel();
}
