namespace MlDaFast.Files;

/// <summary>An <c>.xls</c> workbook. An <c>.xlsx</c> one is a zip archive, which <see cref="ZipCodec"/> recognises.</summary>
internal sealed class OldWorkbookCodec : TableCodec
{
    public override bool Recognises(ReadOnlySpan<byte> head) => head is [0xD0, 0xCF, 0x11, 0xE0, ..];

    public override TableSource Open(Stream stream, TableRequest request) => Workbook.Open(stream, isArchive: false, request);
}
