namespace MlDaFast.Tests;

internal static class Check
{
    /// <summary>Each value is within the tolerance, taken relative to expected values above 1. NaN fails.</summary>
    public static void Close(ReadOnlySpan<double> expected, ReadOnlySpan<double> actual, double tolerance)
    {
        Assert.Equal(expected.Length, actual.Length);
        for (int i = 0; i < expected.Length; i++)
        {
            if (!(Math.Abs(expected[i] - actual[i]) <= tolerance * Math.Max(1, Math.Abs(expected[i]))))
                Assert.Fail($"Value {i} is {actual[i]:R}, not {expected[i]:R} within {tolerance}.");
        }
    }

    public static void Close(Ensemble expected, Ensemble actual, double tolerance)
    {
        Assert.Equal(expected.Variables, actual.Variables);
        for (int variable = 0; variable < expected.Variables; variable++)
            Close(expected[variable], actual[variable], tolerance);
    }

    /// <summary>Each action throws an <see cref="ArgumentException"/> whose message has the phrase.</summary>
    public static void Refused(params (string Phrase, Action Act)[] cases) =>
        Assert.All(cases, bad => Assert.Contains(bad.Phrase, Assert.ThrowsAny<ArgumentException>(bad.Act).Message));

    /// <summary>The action allocates nothing on this thread, once a first call has run the type initialisers.</summary>
    public static void NoAllocation(Action action, int repeats = 20)
    {
        action();
        long before = GC.GetAllocatedBytesForCurrentThread();
        for (int i = 0; i < repeats; i++)
            action();
        Assert.Equal(0, GC.GetAllocatedBytesForCurrentThread() - before);
    }
}
