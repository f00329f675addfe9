using System.Text;
using MlDaFast.Files;

namespace MlDaFast.Cli.Reproduce;

internal static class TextFile
{
    /// <summary>Writes UTF-8, whole or not at all.</summary>
    public static void Write(string path, string text)
    {
        using var file = new AtomicFile(path);
        file.Stream.Write(Encoding.UTF8.GetBytes(text));
        file.Commit();
    }
}
