namespace MlDaFast.Files;

/// <summary>One run of a table in model time, with a row of missing values for each that its regular clock skips.</summary>
/// <param name="Table">The table that it is part of.</param>
/// <param name="Label">What it is called.</param>
/// <param name="FollowsOn">Whether it goes on from the clock's earlier rows.</param>
/// <param name="Values">Its rows.</param>
/// <param name="Times">Their model times.</param>
/// <param name="Origins">For each, the table's row; for one that fills a gap, the complement of the table's next row.</param>
/// <param name="Column">The table's times; null if it has no clock.</param>
internal sealed record PlacedRun(
    RawTable Table, string Label, bool FollowsOn, Series Values, double[] Times, int[] Origins, TimeColumn? Column)
{
    /// <summary>The time that is some rows of dt after a row, as the table would write it.</summary>
    public string TimeLabel(int row, int leads, double timeStep, TimeSpelling spelling)
    {
        if (Column is null)
            return TimeSpelling.Number(Times[row] + leads * timeStep);
        int origin = Origins[row];
        if (origin < 0)
        {
            origin = ~origin;
            leads -= Origins.AsSpan(row).IndexOf(origin);
        }

        return spelling.After(Table.TimeTexts[origin], Column.Times[origin], leads);
    }
}
