namespace MlDaFast.Files;

/// <summary>Says what went wrong in a filter over some new rows.</summary>
internal static class HealthNotes
{
    private const string Advice = "Check that they follow the rows that the model has seen, or start a new run.";

    public static IEnumerable<string> Between(FilterHealth before, FilterHealth after)
    {
        if (after.Rejected - before.Rejected is > 0 and long rejected)
            yield return $"The gate rejected {Wording.Count(rejected, "value")} of the new rows.";
        if (after.Glitches - before.Glitches is > 0 and long glitches)
            yield return $"The filter discounted {Wording.Count(glitches, "value")} of the new rows as glitches.";
        if (after.Replaced - before.Replaced is > 0 and long replaced)
            yield return $"The filter replaced {Wording.Count(replaced, "member")} that the model could not advance, in the new rows.";
        if (after.Recoveries - before.Recoveries is > 0 and long recoveries)
        {
            yield return "The filter lost the state, and widened its ensemble to recover it, "
                + $"{Wording.Count(recoveries, "time")} in the new rows.";
        }

        if (after.IsLost)
            yield return $"The filter had lost the state at the last of the new rows, so do not trust the forecast. {Advice}";
        else if (after.LostRows - before.LostRows is > 0 and long lost)
            yield return $"The filter had lost the state in {lost} of the new rows. {Advice}";
    }
}
