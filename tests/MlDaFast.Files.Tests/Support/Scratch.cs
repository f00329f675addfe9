namespace MlDaFast.Files.Tests;

/// <summary>A temporary folder that goes when the test ends.</summary>
internal sealed class Scratch : IDisposable
{
    public string Folder { get; } = Directory.CreateTempSubdirectory("mlda-test-").FullName;

    /// <summary>The names of the files in the folder, hidden ones too, sorted.</summary>
    public string[] Files => [.. Directory.GetFiles(Folder).Select(Path.GetFileName).Order()];

    public string this[string name] => Path.Combine(Folder, name);

    public string Write(string name, string text)
    {
        File.WriteAllText(this[name], text);
        return this[name];
    }

    public string Write(string name, byte[] bytes)
    {
        File.WriteAllBytes(this[name], bytes);
        return this[name];
    }

    public void Dispose() => Directory.Delete(Folder, recursive: true);
}
