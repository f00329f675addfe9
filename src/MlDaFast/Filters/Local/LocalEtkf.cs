namespace MlDaFast;

/// <summary>
/// The local ensemble transform Kalman filter (Hunt, Kostelich and Szunyogh 2007). Each grid point has its own ETKF
/// analysis of the readings near it, so a small ensemble serves a large field, at a cost linear in its size.
/// </summary>
/// <remarks>
/// A reading's inverse variance is tapered by Gaspari and Cohn's (1999) function of its distance, which falls to zero
/// at two half-widths. A point with no reading in reach keeps its background, uninflated.
/// </remarks>
public sealed class LocalEtkf : Analysis
{
    private readonly int _dimension;
    private readonly ReferenceLocalUpdate? _reference;
    private readonly LocalUpdate? _update;

    /// <summary>Prepares the analysis.</summary>
    /// <param name="model">The model, whose <see cref="Model.Grid"/> places the variables.</param>
    /// <param name="measurement">Readings with independent noise, each of a variable or with a position.</param>
    /// <param name="members">The number of members.</param>
    /// <param name="halfWidth">The taper's half-width in grid points. Infinity gives the global ETKF's result.</param>
    /// <param name="backend">The kernels and threads: <see cref="Backend.Simd"/> by default.</param>
    /// <exception cref="ArgumentException">
    /// There is no grid, a reading has no position, the noise is correlated, or a number is out of range.
    /// </exception>
    public LocalEtkf(Model model, Measurement measurement, int members, double halfWidth, Backend? backend = null)
        : base(measurement, members)
    {
        ArgumentNullException.ThrowIfNull(model);
        if (model.Grid is not { } grid)
        {
            throw new ArgumentException(
                "Localization needs to know where the variables lie, and this model has no grid. " +
                "Give it one, or set the localization to 0.");
        }

        if (!(halfWidth > 0))
            Require.Fail(FormattableString.Invariant($"The localization's half-width must be above zero, but is {halfWidth}."));
        if (measurement.Noise.FullCovariance is not null)
            Require.Fail("Localization needs independent noise, as it tapers each reading alone. Use that, or set the localization to 0.");
        measurement.Operator.RequireDimension(_dimension = model.Dimension);
        model.Domain.RequireReach(2 * halfWidth, "The localization");

        GridPoint PositionOf(int reading) => measurement.PositionOf(reading, grid) ?? throw new ArgumentException(
            $"Localization needs a position for reading {reading}, which does not measure one variable directly. " +
            "Give the readings positions, or set the localization to 0.");

        GridPoint[] positions = [.. Enumerable.Range(0, measurement.Count).Select(PositionOf)];
        if (backend is { IsReference: true })
        {
            _reference = new ReferenceLocalUpdate(grid, model.Domain, measurement, positions, members, halfWidth);
        }
        else
        {
            _update = new LocalUpdate(
                new LocalReadings(grid, measurement.Noise, positions, members, halfWidth), model.Domain, backend?.Threads ?? 1);
        }
    }

    /// <inheritdoc/>
    protected override void UpdateCore(Ensemble ensemble, Ensemble predicted, ReadOnlySpan<double> reading, double inflation, long seed)
    {
        if (ensemble.Variables % _dimension != 0)
        {
            Require.Fail(
                $"The ensemble has {ensemble.Variables} variables, but the model's {_dimension}, or whole copies of them, are needed.");
        }

        if (_update is null)
            _reference!.Update(ensemble, predicted, reading, inflation);
        else
            _update.Update(ensemble, predicted, reading, inflation);
    }
}
