using Parquet;

namespace MlDaFast.Files;

/// <summary>Apache Parquet. Only the wanted columns are decoded, one group of rows at a time.</summary>
internal sealed class ParquetCodec : TableCodec
{
    // The byte after the mark begins a page's header, and tells it from a text table whose first column is called PAR1.
    public override bool Recognises(ReadOnlySpan<byte> head) => head.StartsWith("PAR1"u8) && head is [_, _, _, _, 0x15 or < 9, ..];

    public override TableSource Open(Stream stream, TableRequest request)
    {
        var damage = new Damage(request, "Parquet file");
        Span<byte> end = stackalloc byte[4];
        stream.Position = stream.Length - end.Length;
        stream.ReadExactly(end);
        if (!end.SequenceEqual("PAR1"u8))
            throw damage.CutShort();

        stream.Position = 0;
        return damage.Guard(() =>
        {
            // The reader holds nothing but the stream, which is the caller's.
            ParquetReader reader = ParquetReader.CreateAsync(stream, leaveStreamOpen: true).GetAwaiter().GetResult();
            long rows = reader.Metadata!.RowGroups.Sum(group => group.NumRows);
            TableColumn[] columns = [.. reader.Schema.DataFields.Select(field => new ParquetColumn(reader, field, rows, request, damage))];
            return TableSource.FromColumns(columns, request.Name);
        });
    }
}
