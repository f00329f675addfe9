namespace MlDaFast.Files.Tests;

/// <summary>The fixtures were written by <c>numpy.save</c>, from the array [[1, -2], [3, 4], [5, 120]].</summary>
public sealed class NpyTests : IDisposable
{
    private static readonly double[] s_values = [1, -2, 3, 4, 5, 120];

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("float64.npy")]
    [InlineData("float32-big-endian.npy")]
    [InlineData("int16-fortran-order.npy")]
    public void NumPys_arrays_are_read(string name) =>
        Assert.Equal(s_values, Table.Read(Repository.Fixture(name), "x", "y").Values.ToArray());

    [Fact]
    public void We_write_the_bytes_that_NumPy_does()
    {
        Table.Write(_scratch["t.npy"], new Series(s_values, 2), "x", "y");
        Assert.Equal(File.ReadAllBytes(Repository.Fixture("float64.npy")), File.ReadAllBytes(_scratch["t.npy"]));
    }

    [Fact]
    public void Columns_are_picked_by_the_names_given() =>
        Assert.Equal([-2, 4, 120], Problem.Parse(Problems.Builtin, "data.columns=['other', "
            + "'x']").ReadData(Repository.Fixture("float64.npy")).Readings.Values.ToArray());

    [Theory]
    [InlineData("complex.npy", "plain real numbers", "x", "y")]
    [InlineData("float64.npy", "2 columns, but 1", "x")]
    [InlineData("float64.npy", "Transpose it", "x", "y", "z")]
    public void An_array_that_does_not_fit_is_explained(string name, string phrase, params string[] columns) =>
        Assert.Contains(phrase, Assert.Throws<InvalidDataException>(() => Table.Read(Repository.Fixture(name), columns)).Message);

    [Fact]
    public void A_truncated_array_is_refused()
    {
        string path = _scratch.Write("t.npy", File.ReadAllBytes(Repository.Fixture("float64.npy"))[..^1]);
        Assert.Contains("ends before the array does", Assert.Throws<InvalidDataException>(() => Table.Read(path, "x", "y")).Message);
    }

    [Fact]
    public void A_mutated_array_is_read_or_refused()
    {
        foreach (byte[] mutant in Mutants.Of(File.ReadAllBytes(Repository.Fixture("int16-fortran-order.npy")), 1500))
        {
            using var stream = new MemoryStream(mutant);
            Exception refusal = Record.Exception(
                () => DataFile.Read(TableSource.FromStream(stream), ["x", "y"], new(), null));
            Assert.True(refusal is null or InvalidDataException, $"{refusal}\n{Convert.ToHexString(mutant)}");
        }
    }
}
