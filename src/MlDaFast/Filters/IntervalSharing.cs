namespace MlDaFast;

internal static class IntervalSharing
{
    /// <summary>Gives every member of another interval the step of this one's first member.</summary>
    public static void ShareFirstWith(this StepInterval source, StepInterval destination)
    {
        for (int row = 0; row < destination.Values.Variables; row++)
        {
            double value = row < source.Values.Variables ? source.Values[row][0] : 0;
            destination.Values.Padded.Slice(row * destination.Values.Stride, destination.Values.Stride).Fill(value);
        }
    }
}
