namespace MlDaFast;

/// <summary>
/// The terms of a polynomial correction. Each is a product of three factors, numbered through a patch's window (where a periodic variable
/// is its sine), the known inputs, the constant 1, and the cosines. They are saved, so that later releases may choose others.
/// </summary>
internal sealed record PolynomialBasis(Model Model, Patches Patches, int[] Factors, Moments Scaling, Moments? InputScaling)
{
    public const int FactorsPerTerm = 3;

    /// <summary>Each weight costs a member's step in the fit, and needs readings to determine it.</summary>
    private const int MostWeights = 160;

    /// <summary>
    /// Beyond the range seen in training, widened by this share, the polynomial is held level so that it cannot run away.
    /// </summary>
    private const double Margin = 0.1;

    /// <summary>The places in the window whose variables are periodic, in the order of their cosines.</summary>
    public int[] PeriodicPlaces { get; } = Patches.PeriodicPlaces(Model);

    /// <summary>The number of the constant factor.</summary>
    public int One => Patches.WindowSize + Model.InputCount;

    public int TermCount => Factors.Length / FactorsPerTerm;

    public int WeightCount => TermCount * Patches.OutputSize;

    /// <summary>1 if every term is linear, and 2 otherwise.</summary>
    public int Degree => Factors.Chunk(FactorsPerTerm).All(term => term[1] == One) ? 1 : 2;

    public static (double Lowest, double Highest) Limits(Moments moments, int column)
    {
        double margin = Margin * (moments.Highest[column] - moments.Lowest[column]);
        return (moments.Lowest[column] - margin, moments.Highest[column] + margin);
    }

    /// <summary>The basis of a degree, or null if it would have too many weights.</summary>
    public static PolynomialBasis? Create(Model model, int degree, Moments scaling, Moments? inputScaling)
    {
        Grid? grid = model.WholeGrid;
        bool shared = grid is { Uniform: true };
        if (!shared && (model.Dimension > MostWeights || model.Domain.IsSplit))
            return null;
        var patches = new Patches(model, shared ? 1 : 0, !shared ? 0 : grid!.Height > 1 ? 1 : Math.Min(3, (grid.Width - 1) / 2));
        int one = patches.WindowSize + model.InputCount;
        int[] centre = [.. patches.Outputs(0).ToArray().Select(variable => patches.Window(0).IndexOf(variable))];
        List<int> factors = [];

        // A sensor's running sum is no part of the state, and so is no factor.
        int[] cosines = patches.PeriodicPlaces(model);
        int[] usable = [.. Enumerable.Range(0, one + 1 + cosines.Length)
            .Where(i => i >= patches.WindowSize || !model.TraitsOf(patches.Window(0)[i]).IsAccumulator)];
        bool IsCentral(int factor) => centre.Contains(factor > one ? cosines[factor - one - 1] : factor);
        foreach (int i in usable)
        {
            factors.AddRange(i, one, one);

            // On a grid only products with the point itself are taken, as local laws mostly have; those few afford its cube too.
            foreach (int j in usable.Where(j => degree > 1 && i != one && j != one && j <= i))
            {
                if (IsCentral(i) || IsCentral(j))
                    factors.AddRange(i, j, one);
            }

            if (degree > 1 && shared && centre.Contains(i))
                factors.AddRange(i, i, i);
        }

        var basis = new PolynomialBasis(model, patches, [.. factors], scaling, inputScaling);
        return basis.WeightCount <= MostWeights ? basis : null;
    }

    /// <summary>The weights in this basis of a polynomial of lower degree, or of none.</summary>
    public double[] Adopt(PolynomialModel? lower)
    {
        var weights = new double[WeightCount];
        List<int[]> terms = [.. Factors.Chunk(FactorsPerTerm)];
        foreach ((int index, int[] term) in (lower?.Basis.Factors ?? []).Chunk(FactorsPerTerm).Index())
        {
            int own = terms.FindIndex(candidate => candidate.SequenceEqual(term));
            Array.Copy(lower!.Weights, index * Patches.OutputSize, weights, own * Patches.OutputSize, Patches.OutputSize);
        }

        return weights;
    }

    public void Export(Snapshot snapshot)
    {
        Patches.Export(snapshot);
        snapshot.Add("factors", Array.ConvertAll(Factors, factor => (double)factor));
        Scaling.Export(snapshot.Section("scaling"), Model.Domain);
        InputScaling?.Export(snapshot.Section("input_scaling"), null);
    }

    public static PolynomialBasis Import(Snapshot snapshot, Model model)
    {
        Patches patches = Patches.Import(snapshot, model);
        int[] factors = snapshot.Integers("factors");
        int last = patches.WindowSize + model.InputCount + patches.PeriodicPlaces(model).Length;
        if (factors.Length == 0 || factors.Length % FactorsPerTerm != 0 || factors.AsSpan().ContainsAnyExceptInRange(0, last))
            throw snapshot.Invalid("factors", "does not fit the model");
        Moments? inputScaling = model.InputCount > 0 ? Moments.Import(snapshot.Section("input_scaling"), model.InputCount) : null;
        return new(model, patches, factors, Moments.Import(snapshot.Section("scaling"), model.Dimension), inputScaling);
    }
}
