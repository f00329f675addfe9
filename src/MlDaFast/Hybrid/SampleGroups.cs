using System.Numerics.Tensors;

namespace MlDaFast;

/// <summary>
/// The regressions of a hybrid's readouts, with its patches in groups that different threads can add samples to.
/// The groups depend only on the layout, and a shared readout sums theirs in order, so the threads change no bit.
/// </summary>
internal sealed class SampleGroups
{
    /// <summary>Shorter for the many regressions of a readout per patch, whose blocks would otherwise fill the memory.</summary>
    private const int PatchBlockRows = 32;

    // Enough patches that summing a group's Gram matrix costs nothing beside filling it, and few enough groups to keep them small.
    private const int LeastGroupPatches = 1024;
    private const int MostGroups = 64;
    private const int MostGramValues = 1 << 22;

    private readonly int _patches;
    private readonly RidgeRegression[] _partial = [];

    public SampleGroups(HybridLayout layout, Backend backend)
    {
        int features = layout.FeatureCount;
        int outputs = layout.Patches.OutputSize;
        long gramValues = (long)(features + outputs) * (features + outputs);
        _patches = layout.Patches.Count;
        Count = (int)Math.Clamp(Math.Min(_patches / LeastGroupPatches, MostGramValues / gramValues), 1, MostGroups);

        // A native solver may not be called from several threads at once.
        Backend own = Count == 1 ? backend : backend.IsReference ? Backend.Reference : Backend.Simd;
        RidgeRegression.Scratch[] scratches =
            [.. Enumerable.Range(0, Count).Select(_ => new RidgeRegression.Scratch(features, outputs, own))];
        if (layout.ReadoutCount > 1)
        {
            Readouts = [.. Enumerable.Range(0, Count).SelectMany(
                group => Enumerable.Range(First(group), First(group + 1) - First(group)),
                (group, _) => new RidgeRegression(scratches[group], PatchBlockRows))];
            return;
        }

        RidgeRegression[] grouped = Array.ConvertAll(scratches, scratch => new RidgeRegression(scratch, Kernels.Gram.BlockRows));
        Readouts = Count == 1 ? grouped : [new(features, outputs, backend)];
        _partial = Count == 1 ? [] : grouped;
    }

    public int Count { get; }

    /// <summary>The regression of each readout.</summary>
    public RidgeRegression[] Readouts { get; }

    /// <summary>A group's first patch.</summary>
    public int First(int group) => (int)((long)_patches * group / Count);

    /// <summary>Where a patch's next sample goes.</summary>
    public Span<double> NextSample(int group, int patch) =>
        (_partial.Length > 0 ? _partial[group] : Readouts[Readouts.Length == 1 ? 0 : patch]).NextSample();

    /// <summary>Call it when every group has had its samples of a row.</summary>
    public void EndRow()
    {
        foreach (RidgeRegression part in _partial)
        {
            TensorPrimitives.Add(Readouts[0].Gram, part.Gram, Readouts[0].Gram);
            part.Forget(0);
        }
    }
}
