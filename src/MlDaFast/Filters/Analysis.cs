namespace MlDaFast;

/// <summary>
/// The step of an ensemble filter that turns a background and a reading into an analysis.
/// It owns its workspace, so one thread may use it at a time, and it does not allocate.
/// </summary>
public abstract class Analysis
{
    /// <summary>Prepares to analyse ensembles of <paramref name="members"/> members.</summary>
    /// <exception cref="ArgumentException">There are fewer than two members.</exception>
    protected Analysis(Measurement measurement, int members)
    {
        ArgumentNullException.ThrowIfNull(measurement);
        Measurement = measurement;
        Members = Require.AtLeast(members, 2);
    }

    /// <summary>What the readings measure.</summary>
    public Measurement Measurement { get; }

    /// <summary>The number of members.</summary>
    public int Members { get; }

    /// <summary>Replaces the background by the analysis. Where no reading is present, it stays as it is, uninflated.</summary>
    /// <param name="ensemble">The background. A smoother stacks earlier states after it, and each gets the same update.</param>
    /// <param name="predicted">The reading that each member predicts.</param>
    /// <param name="reading">The reading. Values that are not finite are missing.</param>
    /// <param name="inflation">The factor on the background covariance (the paper's ρ).</param>
    /// <param name="seed">Decides the random numbers of a stochastic analysis; give another for each row.</param>
    /// <exception cref="ArgumentException">A size is wrong, or the inflation is not above zero.</exception>
    /// <exception cref="NumericalException">A prediction of a present reading is not finite.</exception>
    public void Update(Ensemble ensemble, Ensemble predicted, ReadOnlySpan<double> reading, double inflation = 1, long seed = 0)
    {
        ArgumentNullException.ThrowIfNull(ensemble);
        Require.Shape(ensemble, ensemble.Variables, Members);
        Require.Shape(predicted, Measurement.Count, Members);
        Require.Length(reading.Length, Measurement.Count, nameof(reading));
        UpdateCore(ensemble, predicted, reading, Require.Positive(inflation), seed);
    }

    /// <summary>For a filter, whose own ensembles need no checking in every row.</summary>
    internal void UpdateUnchecked(Ensemble ensemble, Ensemble predicted, ReadOnlySpan<double> reading, double inflation, long seed) =>
        UpdateCore(ensemble, predicted, reading, inflation, seed);

    /// <summary><see cref="Update"/>, with the arguments checked.</summary>
    protected abstract void UpdateCore(Ensemble ensemble, Ensemble predicted, ReadOnlySpan<double> reading, double inflation, long seed);
}
