using System.Diagnostics.CodeAnalysis;
using PureHDF;
using PureHDF.VOL.Native;

namespace MlDaFast.Files;

/// <summary>Lists the arrays in all the groups of an HDF5 file.</summary>
internal sealed class Hdf5Walker(NativeFile file, TableRequest request, bool isMatlab)
{
    // Links may lead round in a circle.
    private const int MostDepth = 8;
    private const int MostObjects = 100_000;

    private readonly List<StoredArray> _arrays = [];
    private int _objects;

    static Hdf5Walker() => Hdf5Filters.Register();

    [DynamicDependency(nameof(Hdf5Instantiations.Keep), typeof(Hdf5Instantiations))]
    public static List<StoredArray> ReadArrays(Stream stream, TableRequest request, Damage damage, bool isMatlab)
    {
        if (Superblock.IsCutShort(stream))
            throw damage.CutShort();
        return damage.Guard(() =>
        {
            NativeFile file = request.Keep(H5File.Open(new BufferedStream(stream), leaveOpen: true));
            var walker = new Hdf5Walker(file, request, isMatlab);
            walker.Walk(file, prefix: "", depth: 0);
            return walker._arrays;
        });
    }

    private void Walk(IH5Group group, string prefix, int depth)
    {
        foreach (IH5Object child in group.Children())
        {
            if (++_objects > MostObjects)
                throw request.Error($"the file has more than {MostObjects} groups and arrays.");
            if (isMatlab && child.Name.StartsWith('#'))
                continue;
            if (child is IH5Group inner && depth < MostDepth)
                Walk(inner, $"{prefix}{child.Name}/", depth + 1);
            else if (child is NativeDataset dataset)
                _arrays.AddRange(Describe(dataset, prefix + child.Name));
        }
    }

    /// <summary>A dataset that the library fails at is an error only if it is wanted.</summary>
    private StoredArray[] Describe(NativeDataset dataset, string path)
    {
        try
        {
            return [.. new Hdf5Dataset(file, dataset, request).Describe(path, isMatlab)];
        }
        catch (Exception exception) when (exception is not IOException && dataset.Space.Dimensions is { Length: > 0 } lengths)
        {
            string cause = Listing.Plain(exception.GetBaseException().Message).TrimEnd('.');
            return [new(path, Array.ConvertAll(lengths, length => checked((long)length))) { Content = $"what cannot be read ({cause})" }];
        }
    }
}
