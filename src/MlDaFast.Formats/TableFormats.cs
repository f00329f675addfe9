namespace MlDaFast.Files;

/// <summary>The formats in which data is published.</summary>
public static class TableFormats
{
    /// <summary>
    /// Lets every reader of tables take gzip, zstd, zip, Excel, Parquet, MATLAB, NetCDF and HDF5 files, and every writer make NetCDF
    /// where the name ends in <c>.nc</c>. A format's library is loaded only when such a file is met. A second call changes nothing.
    /// </summary>
    public static void Register()
    {
        TableCodec.Register(new Hdf5Codec());
        TableCodec.Register(new NetCdfCodec());
        TableCodec.Register(new MatlabCodec());
        TableCodec.Register(new ParquetCodec());
        TableCodec.Register(new OldWorkbookCodec());
        TableCodec.Register(new ZipCodec());
        TableCodec.Register(new ZstdCodec());
        TableCodec.Register(new GzipCodec());
    }
}
