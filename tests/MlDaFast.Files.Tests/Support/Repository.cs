namespace MlDaFast.Files.Tests;

/// <summary>Files of the checkout that the tests were built from.</summary>
internal static class Repository
{
    public static string Root { get; } = FindRoot(new DirectoryInfo(AppContext.BaseDirectory));

    public static string Example(string name) => Path.Combine(Root, "examples", name);

    public static string Fixture(string name) => Path.Combine(Root, "tests", "MlDaFast.Files.Tests", "fixtures", name);

    private static string FindRoot(DirectoryInfo folder) =>
        File.Exists(Path.Combine(folder.FullName, "MlDaFast.sln")) ? folder.FullName : FindRoot(folder.Parent);
}
