using System.Globalization;
using static System.FormattableString;

namespace MlDaFast.Cli.Reproduce;

internal enum Scheme
{
    Baseline,
    Hybrid,
}

/// <summary>The paper's normalised root mean square error over all, the measured and the unmeasured variables.</summary>
internal readonly record struct SplitError(double Total, double Measured, double Unmeasured)
{
    public static SplitError Unknown { get; } = new(double.NaN, double.NaN, double.NaN);

    public string Cells => Invariant($"{Total},{Measured},{Unmeasured}");
}

/// <summary>What one forecast of one trial came to.</summary>
/// <param name="Trial">The trial, from 0.</param>
/// <param name="Scheme">What made the forecast.</param>
/// <param name="Inflation">The filter's ρ.</param>
/// <param name="Iteration">The filter pass that it starts from; 0 is the pass with the knowledge-based model.</param>
/// <param name="ValidSteps">The valid time in rows; 0 if training failed, so that there was no forecast.</param>
/// <param name="Forecast">The forecast's error over its first Lyapunov time.</param>
/// <param name="Analysis">The error of that pass's analyses after synchronisation.</param>
internal sealed record Outcome(
    int Trial, Scheme Scheme, double Inflation, int Iteration, int ValidSteps, SplitError Forecast, SplitError Analysis)
{
    public const string Header = "trial,scheme,inflation,iteration,valid_steps,"
        + "forecast_error,forecast_error_measured,forecast_error_unmeasured,"
        + "analysis_error,analysis_error_measured,analysis_error_unmeasured";

    public bool Failed => ValidSteps == 0;

    /// <exception cref="FormatException">The line is not one that <see cref="ToLine"/> writes.</exception>
    public static Outcome Parse(string line)
    {
        string[] cells = line.Split(',');
        if (cells.Length != Header.Count(',') + 1 || !Enum.TryParse(cells[1], ignoreCase: true, out Scheme scheme))
            throw new FormatException();
        return new(
            (int)Cell(0), scheme, Cell(2), (int)Cell(3), (int)Cell(4), new(Cell(5), Cell(6), Cell(7)), new(Cell(8), Cell(9), Cell(10)));

        double Cell(int index) => double.Parse(cells[index], CultureInfo.InvariantCulture);
    }

    /// <summary>A table of every outcome of some conditions, with each one's condition and its valid time in Lyapunov times.</summary>
    public static string Csv(IEnumerable<Condition> conditions, Results results) =>
        $"system,measured,epsilon,noise,training_rows,ridge,{Header},valid_lyapunov_times\n" + string.Concat(
            from c in conditions
            from outcome in results.Of(c)
            let setting = Invariant($"{string.Join(' ', c.Measured)},{c.Epsilon},{c.Noise},{c.System.TrainingRows},{c.System.Ridge}")
            select Invariant($"{c.System.Name},{setting},{outcome.ToLine()},{c.System.LyapunovTimes(outcome.ValidSteps):0.#####}\n"));

    public string ToLine() =>
        Invariant($"{Trial},{Scheme.ToString().ToLowerInvariant()},{Inflation},{Iteration},{ValidSteps},{Forecast.Cells},{Analysis.Cells}");
}
