using System.IO.Compression;
using System.IO.Hashing;

namespace MlDaFast.Files;

/// <summary>A zip archive: an Excel workbook, or one table among other files, such as a licence.</summary>
internal sealed class ZipCodec : TableCodec
{
    private const int MostTried = 64;

    public override bool Recognises(ReadOnlySpan<byte> head) =>
        head is [(byte)'P', (byte)'K', 3, 4, ..] or [(byte)'P', (byte)'K', 5, 6, ..];

    public override TableSource Open(Stream stream, TableRequest request)
    {
        var damage = new Damage(request, "zip archive or workbook");
        using ZipArchive archive = damage.Guard(() => new ZipArchive(stream, ZipArchiveMode.Read, leaveOpen: true));
        ZipArchiveEntry[] members = damage.Guard(() => archive.Entries.Where(IsUsersFile).ToArray());
        if (archive.GetEntry("xl/workbook.xml") is not null)
        {
            request.Charge(members.Sum(member => (double)member.Length));
            foreach (ZipArchiveEntry member in members)
                Verify(member, damage);
            return Workbook.Open(stream, isArchive: true, request);
        }

        if (Array.Exists(members, member => member.FullName is "xl/workbook.bin" or "mimetype" or "Index/Document.iwa"))
            throw request.Error("this kind of document cannot be read. Save the sheet as .xlsx or CSV.");

        ZipArchiveEntry[] named = Array.FindAll(members, member => member.FullName == request.Sheet || member.Name == request.Sheet);
        members = named.Length > 0 ? named : members;
        (ZipArchiveEntry Member, Stream Content)[] unpacked = [.. members.Take(MostTried + 1).Select(member => (member, Unpack(member)))];
        var tables = unpacked.Length == 1 ? unpacked : Array.FindAll(unpacked, table => request.Fits(Source(table)));
        if (tables.Length == 1 && members.Length <= MostTried)
            return Source(tables[0]);
        throw request.Error(
            $"the archive holds {(tables.Length == 0 ? "no table" : "more than one table")} with {Listing.Of(request.Columns)}. "
            + $"It has {Listing.Of(members.Select(member => member.FullName))}. Name one with data.sheet.");

        Stream Unpack(ZipArchiveEntry member) => damage.Guard(() =>
        {
            using Stream packed = member.IsEncrypted ? throw request.Error("the archive has a password. Unpack it first.") : member.Open();
            Stream content = request.Unpack(packed);
            RequireChecksum(member, content, damage);
            return content;
        });

        TableSource Source((ZipArchiveEntry Member, Stream Content) table)
        {
            table.Content.Position = 0;
            return TableSource.FromStream(table.Content, $"{request.Name} ({Listing.Plain(table.Member.FullName)})");
        }
    }

    private static bool IsUsersFile(ZipArchiveEntry member) =>
        member.Name is not ("" or ".DS_Store" or "Thumbs.db") && !member.FullName.StartsWith("__MACOSX/", StringComparison.Ordinal);

    private static void Verify(ZipArchiveEntry member, Damage damage) => damage.Guard(() =>
    {
        using Stream content = member.Open();
        RequireChecksum(member, content, damage);
    });

    // The framework leaves this to its caller.
    private static void RequireChecksum(ZipArchiveEntry member, Stream content, Damage damage)
    {
        var crc = new Crc32();
        crc.Append(content);
        if (crc.GetCurrentHashAsUInt32() != member.Crc32)
            throw damage.Found($"{Listing.Quote(member.FullName)} does not match its checksum");
    }
}
