namespace MlDaFast.Reports;

/// <summary>Shifts and scales readings of any size, so that the labels of their axis are short and differ from each other.</summary>
/// <param name="Offset">What is subtracted.</param>
/// <param name="Unit">What the rest is divided by: a power of 1000.</param>
internal readonly record struct ReadingAxis(double Offset, double Unit)
{
    /// <summary>An axis for values from <paramref name="low"/> to a greater <paramref name="high"/>.</summary>
    public static ReadingAxis For(double low, double high)
    {
        double decade = Math.Floor(Math.Log10(high - low));
        double round = Math.Pow(10, decade + 1);
        return new(
            Math.Abs(low) > 100 * round ? Math.Floor(low / round) * round : 0,
            decade is >= -2 and <= 3 ? 1 : Math.Pow(1000, Math.Floor(decade / 3)));
    }

    public double Place(double value) => (value - Offset) / Unit;

    /// <summary>Says what is drawn, such as “(pressure − 101300) ÷ 0.001”.</summary>
    public string Describe(string name)
    {
        string shifted = Offset == 0 ? name : $"{name} {(Offset > 0 ? '−' : '+')} {Numbers.Text(Math.Abs(Offset), "G15")}";
        return Unit == 1 ? shifted : $"{(Offset == 0 ? shifted : $"({shifted})")} ÷ {Numbers.Text(Unit, "G6")}";
    }
}
