namespace MlDaFast.Files;

/// <summary>How coarsely a column's times were written. It is found from their values, so every format of file agrees.</summary>
/// <param name="Place">The value of the last decimal place that any of them uses.</param>
/// <param name="Digits">The most significant digits that any of them has; 0 if they have all that a double holds.</param>
internal readonly record struct Rounding(double Place, int Digits = 0)
{
    private const int MostDecimals = 9;
    private const int MostDigits = 12;

    // Six digits, as in C's %g, are the fewest that programs round to. With fewer, a time such as 1000 is simply exact.
    private const int LeastDigits = 6;

    // A float's 24 bits are never coarser than this many digits.
    private const int SingleDigits = 7;

    public static Rounding Of(IEnumerable<double[]> runs, bool areDates)
    {
        int decimals = 0;
        int digits = areDates ? MostDigits + 1 : LeastDigits;
        bool areMinutes = areDates;
        bool areSingles = !areDates;
        foreach (double time in runs.SelectMany(run => run))
        {
            while (decimals <= MostDecimals && !IsMultiple(time, Math.Pow(10, -decimals)))
                decimals++;
            while (digits <= MostDigits && time != 0 && !IsMultiple(time, LastPlace(time, digits)))
                digits++;
            areMinutes &= time % Spans.Minute == 0;
            areSingles &= (float)time == time;
        }

        double place = areMinutes ? Spans.Minute : decimals <= MostDecimals ? Math.Pow(10, -decimals) : 0;
        return new(place, areSingles && digits > SingleDigits ? SingleDigits : digits <= MostDigits ? digits : 0);
    }

    /// <summary>The width of the range of times that would all have been written as this one.</summary>
    public double At(double time) => Digits == 0 || time == 0 ? Place : Math.Max(Place, LastPlace(time, Digits));

    private static double LastPlace(double time, int digits) => Math.Pow(10, Math.Floor(Math.Log10(Math.Abs(time))) + 1 - digits);

    private static bool IsMultiple(double time, double place) =>
        Math.Abs(time - Math.Round(time / place) * place) <= 1e-15 * Math.Abs(time);
}
