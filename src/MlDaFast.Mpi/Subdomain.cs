namespace MlDaFast;

/// <summary>
/// One rank's part of a problem: a slab of the field with halos around it, and the readings that lie there. Give its
/// <see cref="Model"/> and <see cref="Measurement"/> to the ordinary filter, training and backtest, which then exchange what
/// they need. Every rank must make the same calls in the same order.
/// </summary>
public sealed class Subdomain
{
    internal Subdomain(Model model, Measurement measurement, SlabDomain domain)
    {
        Domain = domain;
        Model = new SlabModel(model, domain);
        Measurement = domain.HoldsAll ? measurement : Measurement.Of(
            Array.ConvertAll(domain.Readings, reading => domain.LocalIndex(measurement.Operator.VariableOf(reading))),
            measurement.Noise.Select(domain.Readings));
        Variables = [.. Enumerable.Range(0, Model.Dimension).Select(domain.WholeIndex)];
    }

    /// <summary>The model of the variables that this rank holds.</summary>
    public Model Model { get; }

    /// <summary>The readings that this rank needs.</summary>
    public Measurement Measurement { get; }

    /// <summary>Each local variable's index in the whole state.</summary>
    public IReadOnlyList<int> Variables { get; }

    /// <summary>Each local reading's index in the whole measurement, for a rank that loads only its own columns.</summary>
    public IReadOnlyList<int> Readings => Domain.Readings;

    internal SlabDomain Domain { get; }

    /// <summary>This rank's columns of the whole readings.</summary>
    /// <exception cref="ArgumentException">There is not one column for each reading of the whole measurement.</exception>
    public Series SelectReadings(Series readings) => Select(readings, Domain.WholeReadings, Readings, nameof(readings));

    /// <summary>The recording with only this rank's readings. Its times, runs and inputs stay whole.</summary>
    /// <exception cref="ArgumentException">There is not one column for each reading of the whole measurement.</exception>
    public Recording SelectRecording(Recording recording)
    {
        ArgumentNullException.ThrowIfNull(recording);
        return recording.WithReadings(Select(recording.Readings, Domain.WholeReadings, Readings, nameof(recording)));
    }

    /// <summary>This rank's columns of whole states, such as a backtest's truth.</summary>
    /// <exception cref="ArgumentException">There is not one column for each variable of the whole model.</exception>
    public Series SelectStates(Series states) => Select(states, Domain.WholeVariables, Variables, nameof(states));

    /// <summary>
    /// Joins every rank's local state, such as an analysis mean, into the whole state on rank 0. The others get an empty array.
    /// </summary>
    /// <exception cref="ArgumentException">The state is not as long as the local model's.</exception>
    public double[] Gather(ReadOnlySpan<double> state)
    {
        Require.Length(state.Length, Model.Dimension, nameof(state));
        return Domain.GatherToFirst(state.Slice(Domain.FirstOwned, Domain.OwnedCount));
    }

    /// <summary>The same slab of another model on the same grid.</summary>
    internal Model Split(Model other) => new SlabModel(other, Domain);

    private static Series Select(Series whole, int wholeColumns, IReadOnlyList<int> columns, string name)
    {
        ArgumentNullException.ThrowIfNull(whole, name);
        Require.Length(whole.Columns, wholeColumns, $"Each row of {name}");
        var part = new Series(whole.Rows, columns.Count);
        for (int row = 0; row < whole.Rows; row++)
        {
            for (int column = 0; column < part.Columns; column++)
                part[row][column] = whole[row][columns[column]];
        }

        return part;
    }
}
