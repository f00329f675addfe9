namespace MlDaFast;

/// <summary>
/// The root mean square error of some forecasts against the readings. It is NaN where nothing was read, and infinite where
/// a forecast had blown up. In a split run, only the first process has the values by column.
/// </summary>
public sealed class ErrorScore
{
    internal ErrorScore(double[] byColumn, double[][] byColumnAndLead, double scaled, double[] scaledByLead)
    {
        ByColumn = byColumn;
        ByColumnAndLead = byColumnAndLead;
        Scaled = scaled;
        ScaledByLead = scaledByLead;
    }

    /// <summary>For each measured column, in its own units, over all leads.</summary>
    public IReadOnlyList<double> ByColumn { get; }

    /// <summary>For each measured column, at each lead from the first. It is empty if there are more than 128 columns.</summary>
    public IReadOnlyList<IReadOnlyList<double>> ByColumnAndLead { get; }

    /// <summary>Over all columns and leads, each column in units of its standard deviation over the training rows.</summary>
    public double Scaled { get; }

    /// <summary><see cref="Scaled"/> at each lead from the first.</summary>
    public IReadOnlyList<double> ScaledByLead { get; }
}

/// <summary>How well a forecast that needs no model did in a <see cref="Backtest"/>.</summary>
/// <param name="Name">
/// <c>persistence</c> repeats the last reading, <c>mean</c> is that of the training rows, and <c>linear</c> is an ARX model fitted to them.
/// </param>
/// <param name="Rmse">Its errors.</param>
public sealed record ReferenceScore(string Name, ErrorScore Rmse);
