namespace MlDaFast.Files.Tests;

public sealed class AtomicFileTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData(true, "new")]
    [InlineData(false, "old")]
    public void The_old_file_stays_until_the_commit(bool commit, string expected)
    {
        string path = _scratch.Write("a.txt", "old");
        using (var file = new AtomicFile(path))
        {
            file.Stream.Write("new"u8);
            file.Stream.Flush();
            Assert.Equal("old", File.ReadAllText(path));
            if (commit)
                file.Commit();
        }

        Assert.Equal(expected, File.ReadAllText(path));
        Assert.Equal(["a.txt"], _scratch.Files);
    }

    [Fact]
    public void A_symbolic_link_is_written_through()
    {
        string target = _scratch.Write("target.txt", "old");
        File.CreateSymbolicLink(_scratch["link.txt"], target);
        using var file = new AtomicFile(_scratch["link.txt"]);
        file.Stream.Write("new"u8);
        file.Commit();
        Assert.Equal("new", File.ReadAllText(target));
    }

    [Fact]
    public void A_missing_folder_is_named_at_once() =>
        Assert.Contains("folder does not exist", Assert.Throws<IOException>(() => new AtomicFile(_scratch["none/a.txt"])).Message);
}
