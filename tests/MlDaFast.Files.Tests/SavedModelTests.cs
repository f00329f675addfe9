using System.Buffers.Binary;
using System.IO.Hashing;

namespace MlDaFast.Files.Tests;

public sealed class SavedModelTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public static TheoryData<string> Fixtures => ["v1-online", "v1-patches", "v2-terms", "v2-turning"];

    private static byte[] Valid => File.ReadAllBytes(Repository.Fixture("v1-online.mlda"));

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("paper")]
    [InlineData("stochastic")]
    [InlineData("alone")]
    [InlineData("online")]
    [InlineData("patches")]
    [InlineData("terms")]
    [InlineData("turning")]
    public void Saving_loading_and_going_on_is_the_same_as_never_stopping(string kind)
    {
        (SavedModel running, Series later) = Trained.Make(kind);
        for (int first = 0; first < later.Rows; first += 10)
        {
            running.Save(_scratch["stopped.mlda"]);
            SavedModel loaded = SavedModel.Load(_scratch["stopped.mlda"]);
            double[] expected = Trained.GoOn(running, later.Slice(first, 10));
            Assert.All(expected, value => Assert.True(double.IsFinite(value)));
            Assert.Equal(expected, Trained.GoOn(loaded, later.Slice(first, 10)));
            Assert.Equal(Bytes(running), Bytes(loaded));
        }
    }

    /// <summary>
    /// Nothing is trained here, and the tolerance allows for other vector widths. With MLDA_WRITE_FIXTURES=1 the present version's files
    /// are made anew, which is right only while no release has written that version.
    /// </summary>
    [Theory]
    [MemberData(nameof(Fixtures))]
    public void A_file_of_any_version_still_gives_its_forecast(string name)
    {
        string stem = Repository.Fixture(name);
        if (Environment.GetEnvironmentVariable("MLDA_WRITE_FIXTURES") == "1" && name[..3] == $"v{SavedFile.Version}-")
        {
            (SavedModel made, Series later) = Trained.Make(name[3..]);
            made.Save($"{stem}.mlda");
            Table.Write($"{stem}-rows.csv", later, [.. made.Problem.Columns, .. made.Problem.Inputs]);
            Table.Write($"{stem}-forecast.csv", new Series(Trained.GoOn(made, later), 1), "value");
        }

        SavedModel saved = SavedModel.Load($"{stem}.mlda");
        double[] forecast = Trained.GoOn(saved, Table.Read($"{stem}-rows.csv", [.. saved.Problem.Columns, .. saved.Problem.Inputs]));
        Assert.Equal(
            Table.Read($"{stem}-forecast.csv", "value").Values.ToArray(), forecast,
            (expected, actual) => Math.Abs(expected - actual) < 1e-7);
    }

    [Fact]
    public void A_programs_own_model_is_given_again_and_must_fit()
    {
        (SavedModel trained, Series later) = Trained.Make("paper");
        var own = new SavedModel(trained.Hybrid);
        own.Save(_scratch["m.mlda"]);
        Measurement measurement = trained.Problem.Measurement;
        Assert.Equal(Trained.GoOn(own, later), Trained.GoOn(SavedModel.Load(_scratch["m.mlda"], new Lorenz63(), measurement), later));
        AssertRefused(File.ReadAllBytes(_scratch["m.mlda"]), "a model of its own");
        Assert.Contains(
            "time step of 0.01",
            Assert.Throws<InvalidDataException>(
                () => SavedModel.Load(_scratch["m.mlda"], new Lorenz63(timeStep: 0.02), measurement)).Message);
    }

    [Fact]
    public void A_damaged_truncated_or_newer_file_is_refused_by_name()
    {
        byte[] valid = Valid;
        AssertRefused("x,y\n1,2\n"u8.ToArray(), "not a saved model");
        AssertRefused([.. valid[..8], 3, .. valid[9..]], "version 3, which is newer");
        AssertRefused([.. valid, 0], "damaged");
        foreach (int length in (int[])[0, 5, 19, 20, valid.Length / 2, valid.Length - 1])
            AssertRefused(valid[..length], "truncated");
        for (int at = 20; at < valid.Length; at += 97)
            AssertRefused([.. valid[..at], (byte)(valid[at] ^ 4), .. valid[(at + 1)..]], "checksum");
    }

    [Fact]
    public void A_library_that_the_file_names_is_not_loaded()
    {
        SavedFile file = SavedFile.Read(new MemoryStream(Valid));
        file.Texts["problem"] =
            $"[model]\nlibrary = '{_scratch.Write("libmodel.so", "")}'\nvariables = ['x', 'v']\nstart = 0\ndt = 0.1{Problems.MeasureX}";
        using var stream = new MemoryStream();
        file.Write(stream);
        AssertRefused(stream.ToArray(), "'libmodel.so', and a saved model never loads code by itself");
    }

    [Theory]
    [MemberData(nameof(Fixtures))]
    public void Mutated_bytes_are_read_or_refused_whether_or_not_the_checksum_is_mended(string name)
    {
        foreach (byte[] mutant in Mutants.Of(File.ReadAllBytes(Repository.Fixture($"{name}.mlda")), 200))
        {
            AssertUsableOrRefused(mutant, "Mutated bytes");
            BinaryPrimitives.WriteInt64LittleEndian(mutant.AsSpan(12), mutant.Length);
            BinaryPrimitives.WriteUInt32LittleEndian(mutant.AsSpan(^4), Crc32.HashToUInt32(mutant.AsSpan(..^4)));
            AssertUsableOrRefused(mutant, "Mutated bytes under a valid checksum");
        }
    }

    [Theory]
    [MemberData(nameof(Fixtures))]
    [Trait("Category", "Slow")]
    public void Any_wrong_count_or_setting_is_read_or_refused(string name)
    {
        using FileStream original = File.OpenRead(Repository.Fixture($"{name}.mlda"));
        SavedFile file = SavedFile.Read(original);
        foreach ((string entry, double[] values) in file.Arrays.Arrays.Where(array => !array.Key.Contains("baseline.")))
        {
            for (int index = 0; index < Math.Min(values.Length, values.Length > 20 ? 2 : 20); index++)
            {
                double right = values[index];
                foreach (double wrong in (double[])[-1, 0, right + 1, 30_000, int.MaxValue, 1e300, double.NaN])
                {
                    values[index] = wrong;
                    using var stream = new MemoryStream();
                    file.Write(stream);
                    AssertUsableOrRefused(stream.ToArray(), $"{entry}[{index}] = {wrong}");
                }

                values[index] = right;
            }
        }
    }

    private static byte[] Bytes(SavedModel model)
    {
        using var stream = new MemoryStream();
        model.Save(stream);
        return stream.ToArray();
    }

    private static void AssertUsableOrRefused(byte[] bytes, string change)
    {
        const long MostBytes = 64 << 20;
        SavedModel saved = null;
        long before = GC.GetAllocatedBytesForCurrentThread();
        Exception refusal = Record.Exception(() => saved = SavedModel.Load(new MemoryStream(bytes)));
        Assert.True(refusal is null or InvalidDataException, $"{change}: {refusal}");
        Assert.True(GC.GetAllocatedBytesForCurrentThread() - before < MostBytes, $"{change}: a small file took much memory.");
        if (saved is null)
            return;
        Exception failure = Record.Exception(
            () => Trained.GoOn(saved, new Series(2, saved.Problem.Columns.Count + saved.Problem.Inputs.Count)));
        Assert.True(failure is null or NumericalException, $"{change}: {failure}");
    }

    private void AssertRefused(byte[] bytes, string phrase)
    {
        string message = Assert.Throws<InvalidDataException>(() => SavedModel.Load(_scratch.Write("m.mlda", bytes))).Message;
        Assert.Contains("m.mlda", message);
        Assert.Contains(phrase, message);
    }
}
