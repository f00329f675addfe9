namespace MlDaFast.Files;

/// <summary>Classic NetCDF, in its three widths. NetCDF-4 is HDF5, which <see cref="Hdf5Codec"/> reads.</summary>
internal sealed class NetCdfCodec : TableCodec
{
    public override bool Recognises(ReadOnlySpan<byte> head) => head.StartsWith("CDF"u8) && head is [_, _, _, 1 or 2 or 5, ..];

    public override TableSource Open(Stream stream, TableRequest request)
    {
        var damage = new Damage(request, "NetCDF file");

        // Records interleave the variables, so that reading one takes many short steps.
        return ArrayTable.Of(new ClassicHeader(new BufferedStream(stream, 1 << 16), damage).ReadArrays(), request, damage);
    }

    public override bool Writes(string extension) => extension.Equals(".nc", StringComparison.OrdinalIgnoreCase);

    public override TableSink Create(Stream stream, IReadOnlyList<string> columns, Grid? grid) => new NetCdfSink(stream, columns, grid);
}
