namespace MlDaFast;

/// <summary>
/// An MPI job failed. Every rank gets this, with the same message; a rank that itself failed has the cause inside.
/// Only an error in MPI itself cannot be told to the others.
/// </summary>
public sealed class RankFailedException : Exception
{
    internal RankFailedException(int rank, int status, string message, Exception? cause)
        : base(message, cause)
    {
        Rank = rank;
        Status = status;
    }

    /// <summary>The lowest rank that failed.</summary>
    public int Rank { get; }

    /// <summary>The exit status that the failure calls for.</summary>
    internal int Status { get; }
}
