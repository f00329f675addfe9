using System.IO.Compression;
using System.Text;

namespace MlDaFast.Files;

/// <summary>
/// Lists the arrays of a MATLAB file of versions 5 to 7. The fields of a struct are named after it, as those of a group are.
/// </summary>
internal sealed class MatlabReader(bool isBigEndian, TableRequest request, Damage damage)
{
    public const string ObjectContent = "a MATLAB object, such as a table, a datetime or a string, which only MATLAB can read";

    private const int MostDepth = 16;
    private const int MostAxes = 32;
    private const int ComplexFlag = 0x800;

    private readonly List<StoredArray> _arrays = [];

    private enum MatrixClass
    {
        Cell = 1,
        Struct = 2,
        Char = 4,
        Sparse = 5,
        FirstNumeric = 6,
        LastNumeric = 15,
        Opaque = 17,
    }

    /// <summary>Reads from the end of the header.</summary>
    public List<StoredArray> ReadArrays(Stream stream)
    {
        var file = new MatlabElements(stream, stream.Position, stream.Length, isBigEndian, damage);
        while (file.HasMore)
        {
            MatlabElement element = file.Next();
            if (element.Code != MatlabElements.Compressed)
            {
                Add(file, element, path: null, depth: 0);
                continue;
            }

            stream.Position = element.Start;
            using var packed = new ZLibStream(stream, CompressionMode.Decompress, leaveOpen: true);
            Stream content = damage.Guard(() => request.Unpack(packed));
            var inner = new MatlabElements(content, 0, content.Length, isBigEndian, damage);
            Add(inner, inner.Next(), path: null, depth: 0);
        }

        return _arrays;
    }

    private static string Characters(MatlabElements parts, MatlabElement element) => element.Code == MatlabElements.Utf8
        ? Encoding.UTF8.GetString(parts.Bytes(element))
        : string.Concat(parts.Numbers(element).Select(code => (char)code));

    private void Add(MatlabElements parent, MatlabElement element, string? path, int depth)
    {
        if (element.Code != MatlabElements.Matrix)
            throw damage.Found("a variable is not an array");
        if (element.Length == 0 || depth > MostDepth)
            return;

        MatlabElements parts = parent.Within(element);
        (MatrixClass kind, bool isComplex, long[] shape, string name) = ReadStart(parts);
        var array = new StoredArray(path ?? name, shape) { IsColumnMajor = true };

        // The one nameless variable holds the insides of objects.
        if (array.Path.Length == 0)
            return;
        if (kind == MatrixClass.Struct && array.Count == 1)
        {
            AddFields(parts, array.Path, depth);
            return;
        }

        _arrays.Add(kind switch
        {
            >= MatrixClass.FirstNumeric and <= MatrixClass.LastNumeric when !isComplex => WithNumbers(array, parts),
            >= MatrixClass.FirstNumeric and <= MatrixClass.LastNumeric => array with { Content = "complex numbers" },
            MatrixClass.Char when shape is [_, long rows] => new(array.Path, [rows]) { ReadTexts = () => ReadLines(parts, rows) },
            MatrixClass.Cell => array with { ReadTexts = () => ReadCells(parts, array.Path) },
            MatrixClass.Sparse => array with { Content = "a sparse matrix" },
            MatrixClass.Struct => array with { Content = "an array of structs" },
            _ => array with { Content = ObjectContent },
        });
    }

    private (MatrixClass Kind, bool IsComplex, long[] Shape, string Name) ReadStart(MatlabElements parts)
    {
        long flags = parts.Numbers(parts.Next()) is [double first, ..] ? (long)first : throw damage.Found("an array has no class");
        var kind = (MatrixClass)(flags & byte.MaxValue);
        long[] shape = kind == MatrixClass.Opaque ? [1] : [.. parts.Numbers(parts.Next()).Reverse().Select(length => (long)length)];
        if (shape.Length is 0 or > MostAxes || shape.Min() < 0)
            throw damage.Found("an array has an impossible shape");
        return (kind, (flags & ComplexFlag) != 0, shape, Characters(parts, parts.Next()));
    }

    private StoredArray WithNumbers(StoredArray array, MatlabElements parts)
    {
        // MATLAB stores doubles in the narrowest type that holds them all.
        MatlabElement values = parts.Next();
        NumberType type = parts.TypeOf(values);
        SlabReader read = StoredArray.Plain(parts.Stream, values.Start, array.Shape, type.Size, recordBytes: null);
        return array.Count * type.Size == values.Length
            ? array with { Type = type, Stride = type.Size, ReadSlab = read }
            : throw damage.Found($"{Listing.Quote(array.Path)} has another number of values than its shape needs");
    }

    private void AddFields(MatlabElements parts, string path, int depth)
    {
        if (parts.Numbers(parts.Next()) is not [>= 0 and <= short.MaxValue and double width])
            throw damage.Found($"the struct {Listing.Quote(path)} has no names");
        foreach (byte[] name in parts.Bytes(parts.Next()).Chunk(Math.Max((int)width, 1)))
            Add(parts, parts.Next(), $"{path}/{Encoding.UTF8.GetString(name).Split('\0')[0]}", depth + 1);
    }

    /// <summary>The rows of a matrix of characters, which is stored column by column.</summary>
    private string?[] ReadLines(MatlabElements parts, long rows)
    {
        string letters = Characters(parts, parts.Next());
        if (rows > letters.Length)
            throw damage.Found("a text is shorter than its shape needs");
        int width = letters.Length / (int)rows;
        return [.. Enumerable.Range(0, (int)rows).Select(Line)];

        string Line(int row) => string.Concat(Enumerable.Range(0, width).Select(column => letters[column * (int)rows + row]));
    }

    private string?[] ReadCells(MatlabElements parts, string path)
    {
        List<string?> texts = [];
        while (parts.HasMore)
        {
            MatlabElements cell = parts.Within(parts.Next());
            texts.Add(!cell.HasMore ? null : ReadStart(cell) switch
            {
                (MatrixClass.Char, _, _, _) => Characters(cell, cell.Next()),
                (_, _, long[] shape, _) when shape.Contains(0) => null,
                _ => throw request.Error($"the cells of {Listing.Quote(path)} are not all text. Save numbers as a plain array."),
            });
        }

        return [.. texts];
    }
}
