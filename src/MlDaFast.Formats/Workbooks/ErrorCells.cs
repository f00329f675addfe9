using System.Globalization;
using System.IO.Compression;
using System.Xml;

namespace MlDaFast.Files;

/// <summary>
/// The library gives a cell such as #N/A as an empty one. At the end of a sheet the difference is that between a row of missing
/// readings and no row, so it is looked up in the sheet's own XML.
/// </summary>
internal static class ErrorCells
{
    private const string Relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

    /// <summary>The last row of an .xlsx sheet that has an error cell, counted from 1; 0 if none has.</summary>
    public static int LastRow(Stream workbook, string sheet)
    {
        using var archive = new ZipArchive(workbook, ZipArchiveMode.Read, leaveOpen: true);
        string? id = Elements(archive, "xl/workbook.xml")
            .Where(element => element.LocalName == "sheet" && element["name"] == sheet)
            .Select(element => element["id", Relations])
            .FirstOrDefault();
        string? target = Elements(archive, "xl/_rels/workbook.xml.rels")
            .Where(element => id is not null && element["Id"] == id)
            .Select(element => element["Target"])
            .FirstOrDefault();

        int row = 0;
        int last = 0;
        foreach (XmlReader element in Elements(archive, target is ['/', .. string whole] ? whole : $"xl/{target}"))
        {
            if (element.LocalName == "row")
                row = int.TryParse(element["r"], CultureInfo.InvariantCulture, out int given) ? given : row + 1;
            else if (element.LocalName == "c" && element["t"] == "e")
                last = row;
        }

        return last;
    }

    private static IEnumerable<XmlReader> Elements(ZipArchive archive, string part)
    {
        if (archive.GetEntry(part) is not { } entry)
            yield break;
        using Stream stream = entry.Open();
        using var reader = XmlReader.Create(stream);
        while (reader.Read())
        {
            if (reader.NodeType == XmlNodeType.Element)
                yield return reader;
        }
    }
}
