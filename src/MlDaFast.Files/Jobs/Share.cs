namespace MlDaFast.Files;

/// <summary>One process's share of a problem that is split over several. This base class is all of it.</summary>
internal class Share
{
    /// <summary>The share of the problem's model, once it is divided; null if this is the whole.</summary>
    protected virtual Model? Local => null;

    /// <summary>Divides the problem, and gives the share of its family. It is called once, before the others.</summary>
    public virtual ModelFamily Divide(Problem problem, HybridSettings settings) => problem.Family;

    /// <summary>The share of the problem's model, or of another on the same grid.</summary>
    public virtual Model Select(Model model) => model;

    public virtual Series SelectReadings(Series readings) => readings;

    public virtual Series SelectStates(Series states) => states;

    /// <summary>The whole state, on the first process, from every process's share. All must call it.</summary>
    public virtual ReadOnlySpan<double> Gather(ReadOnlySpan<double> state) => state;

    /// <summary>The same for a value of each reading.</summary>
    public ReadOnlySpan<double> GatherReadings(ReadOnlySpan<double> values) => Local?.Domain.GatherReadings(values.ToArray()) ?? values;

    /// <summary>The place in the whole measurement of one of this share's readings.</summary>
    public virtual int WholeReading(int reading) => reading;
}
