namespace MlDaFast.Files;

/// <summary>HDF5, and so NetCDF-4.</summary>
internal sealed class Hdf5Codec : TableCodec
{
    public override bool Recognises(ReadOnlySpan<byte> head) => Superblock.Find(head) >= 0;

    public override TableSource Open(Stream stream, TableRequest request)
    {
        var damage = new Damage(request, "HDF5 or NetCDF file");
        return ArrayTable.Of(Hdf5Walker.ReadArrays(stream, request, damage, isMatlab: false), request, damage);
    }
}
