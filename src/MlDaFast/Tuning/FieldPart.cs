namespace MlDaFast;

/// <summary>Cuts a corner from a large field, to stand for all of it where settings are tried.</summary>
internal static class FieldPart
{
    private const int LeastSide = 8;

    /// <summary>
    /// The same law on a small ring or torus, with the direct sensors that lie in that window and their readings. Its edges are joined
    /// though the data's are not, so the model is wrong along that seam. Null if the law cannot be had on another grid,
    /// if the window is no smaller or holds no such sensor, or if the noise is correlated.
    /// </summary>
    /// <param name="model">The whole field.</param>
    /// <param name="measurement">Its sensors.</param>
    /// <param name="recording">Their readings.</param>
    /// <param name="variables">About how many variables the part should have.</param>
    /// <param name="sideUnit">Each side that is cut is this times a power of two, which suits patches and Fourier transforms.</param>
    public static (Model Model, Measurement Measurement, Recording Recording)? Cut(
        Model model, Measurement measurement, Recording recording, int variables, int sideUnit = 1)
    {
        if (model is not IResizableField field || model.Grid is not { } whole || measurement.Noise.FullCovariance is not null)
            return null;

        // The shorter side is cut first, so that a narrow strip keeps its width and gives the rest to its length.
        double points = (double)variables / whole.Fields;
        int shorter = Side(Math.Sqrt(points), Math.Min(whole.Width, whole.Height), sideUnit);
        int longer = Side(points / shorter, Math.Max(whole.Width, whole.Height), sideUnit);
        int width = whole.Width < whole.Height ? shorter : longer;
        int height = whole.Width < whole.Height ? longer : shorter;

        int PlaceOf(int reading) => measurement.Operator.VariableOf(reading) is >= 0 and int variable
            && whole.PointOf(variable) is var (x, y) && x < width && y < height
            ? ((int)y * width + (int)x) * whole.Fields + variable % whole.Fields
            : -1;
        int[] kept = [.. Enumerable.Range(0, measurement.Count).Where(reading => PlaceOf(reading) >= 0)];
        if (kept.Length == 0 || (width == whole.Width && height == whole.Height))
            return null;

        Measurement sensors = Measurement.Of(Array.ConvertAll(kept, PlaceOf), measurement.Noise.Select(kept));
        return (WithTraitsOf(model, field.OnGrid(width, height)), sensors, recording.WithReadings(Columns(recording.Readings, kept)));
    }

    private static int Side(double wanted, int whole, int unit)
    {
        double doublings = Math.Max(Math.Round(Math.Log2(wanted / unit)), Math.Ceiling(Math.Log2((double)LeastSide / unit)));
        return (int)Math.Min(unit * Math.Pow(2, Math.Max(doublings, 0)), whole);
    }

    private static Model WithTraitsOf(Model whole, Model part)
    {
        var traits = new VariableTraits[part.Dimension];
        for (int variable = 0; variable < traits.Length; variable++)
        {
            (double x, double y) = part.Grid!.PointOf(variable);
            traits[variable] = whole.TraitsOf(whole.Grid!.VariableAt((int)x, (int)y, variable % whole.Grid.Fields));
        }

        return part.WithTraits(traits);
    }

    private static Series Columns(Series readings, int[] kept)
    {
        var part = new Series(readings.Rows, kept.Length);
        for (int row = 0; row < part.Rows; row++)
        {
            for (int column = 0; column < kept.Length; column++)
                part[row][column] = readings[row][kept[column]];
        }

        return part;
    }
}
