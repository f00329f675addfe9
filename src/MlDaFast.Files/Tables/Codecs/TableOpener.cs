namespace MlDaFast.Files;

/// <summary>Opens a table in whichever format its first bytes show.</summary>
internal static class TableOpener
{
    // A live pipe may have no more than a short header and one row to give.
    private const int ShortHead = 4;
    private const int LongerHead = 32;

    // HDF5's mark may follow a block of 512, 1,024 or 2,048 bytes that belongs to the user.
    private const int WholeHead = 2056;

    // An archive of a compressed workbook has three.
    private const int MostLayers = 4;

    /// <exception cref="InvalidDataException">It is not a table with these columns.</exception>
    public static RowSource Open(Stream stream, string source, IReadOnlyList<string> wanted, TableFormat format, Action<string>? warn)
    {
        var bytes = new byte[WholeHead];
        int length = stream.ReadAtLeast(bytes.AsSpan(0, ShortHead), ShortHead, throwOnEndOfStream: false);
        if (bytes.AsSpan(0, length).SequenceEqual(NpyHeader.Magic[..ShortHead]))
            return new NpyRows(stream, source, wanted, format, warn);

        int more = (stream.CanSeek ? WholeHead : Signatures.NeedsMore(bytes.AsSpan(0, length)) ? LongerHead : length) - length;
        if (more > 0)
            length += stream.ReadAtLeast(bytes.AsSpan(length, more), more, throwOnEndOfStream: false);
        if (TableCodec.Registered.FirstOrDefault(codec => codec.Recognises(bytes.AsSpan(0, length))) is not { } found)
        {
            return Signatures.Refusal(bytes.AsSpan(0, length)) is { } refusal
                ? throw new Place(source).Error(refusal)
                : new TextRows(stream, bytes.AsSpan(0, length), source, wanted, format, warn);
        }

        if (format.Layers == MostLayers)
            throw new Place(source).Error($"the table is packed more than {MostLayers} times over. Unpack it first.");
        var resources = new Resources();
        return RowSource.Owning(resources, () =>
        {
            bool isWholeFile = stream.CanSeek && stream.Position == length;
            Stream whole = isWholeFile ? stream : resources.Add(Unpacking.Spool(bytes.AsSpan(0, length), stream));
            whole.Position = 0;
            TableFormat inner = format with
            {
                Layers = format.Layers + 1,
                Unpacking = format.Unpacking ?? new(source, whole.Length, format.UnpackLimit),
            };
            return found.Open(whole, new TableRequest(source, wanted, inner, resources, warn)).Open(wanted, inner, warn);
        });
    }
}
