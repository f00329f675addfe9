using System.Text;

namespace MlDaFast.Files;

/// <summary>Text that is stored as an array of bytes, padded to one length.</summary>
internal static class Characters
{
    /// <summary>A matrix of characters as a vector of strings. Any other shape cannot be a column.</summary>
    public static StoredArray AsTexts(string path, long[] shape, string?[] axes, SlabReader read)
    {
        if (shape is not [long rows, > 0 and long width] || (double)rows * width > Array.MaxLength)
            return new(path, []);
        return new(path, [rows])
        {
            Axes = axes[..1],
            ReadTexts = () =>
            {
                var bytes = new byte[rows * width];
                read(0, 0, (int)rows, bytes);
                return Split(bytes, (int)width, 0, (int)width);
            },
        };
    }

    /// <summary>The string that lies at an offset in each record.</summary>
    public static string?[] Split(byte[] bytes, int stride, int offset, int width) =>
        [.. bytes.Chunk(stride).Select(record => Encoding.UTF8.GetString(record, offset, width).TrimEnd('\0'))];
}
