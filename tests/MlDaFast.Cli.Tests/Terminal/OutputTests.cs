namespace MlDaFast.Cli.Tests;

/// <summary>Outputs that are not plain files: descriptors, pipes, devices, mounts and terminals.</summary>
[Trait("Category", "Slow")]
public sealed class OutputTests : IDisposable
{
    private const string Simulate = "mlda simulate p.toml --steps 3 --threads 1";

    private readonly Scratch _scratch = new();
    private readonly string _table;

    public OutputTests()
    {
        string problem = _scratch.Write("p.toml", Problems.Builtin + Problems.Quick);
        _table = Mlda.Succeeds("simulate", problem, "--steps", "3", "--out", "-").Out;
    }

    public void Dispose() => _scratch.Dispose();

    [SkippableTheory]
    [InlineData("-")]
    [InlineData("/dev/stdout")]
    public void A_run_ends_quietly_when_its_reader_leaves(string output)
    {
        Mlda run = Shell.Run(
            _scratch, $"mlda simulate p.toml --steps 2000000000 --out {output} --truth t.csv | head -2; exit ${{PIPESTATUS[0]}}");

        Assert.Equal((141, ""), (run.Status, run.Error));
        Assert.Equal(2, run.Out.Count('\n'));
        Assert.Equal(["p.toml"], _scratch.Files);
    }

    [SkippableTheory]
    [InlineData("--out /dev/stdout")]
    [InlineData("--out link")]
    [InlineData("--out /dev/fd/3 3>&1")]
    [InlineData("--out /proc/self/fd/2 2>&1 >/dev/null")]
    public void A_descriptor_gets_the_table_alone_between_what_others_write(string arguments)
    {
        Shell.Output(_scratch, $"ln -s /dev/stdout link; {{ echo before; {Simulate} {arguments}; echo after; }} > f");

        Assert.Equal($"before\n{_table}after\n", File.ReadAllText(_scratch["f"]));
    }

    [SkippableFact]
    public void A_descriptor_that_cannot_be_written_is_refused() =>
        Shell.Run(_scratch, $"touch f; {Simulate} --out /dev/fd/3 3<f").AssertFails(2, "Cannot write '/dev/fd/3'");

    [SkippableFact]
    public void A_device_is_never_replaced_wherever_it_lies()
    {
        Shell.SkipUnless(_scratch, "mknod node c 1 3 && echo > node");

        string kind = Shell.Output(_scratch, $"ln -s node link; {Simulate} --out link >/dev/null; stat -c %F node");

        Assert.Equal("character special file\n", kind);
    }

    [SkippableFact]
    public void A_mounted_file_is_written_in_place()
    {
        _scratch.Write("host.csv", new string('x', 1000));
        _scratch.Write("out.csv", "");
        Shell.SkipUnless(_scratch, "unshare --mount --propagation private mount --bind host.csv out.csv");

        Shell.Output(_scratch, $"unshare --mount --propagation private sh -ec 'mount --bind host.csv out.csv; {Simulate} --out out.csv'");

        Assert.Equal(_table, File.ReadAllText(_scratch["host.csv"]));
        Assert.Equal(["host.csv", "out.csv", "p.toml"], _scratch.Files);
    }

    [SkippableFact]
    public void A_replaced_file_keeps_its_owner_and_permissions()
    {
        Shell.SkipUnless(_scratch, "touch out.csv && chmod 640 out.csv && chown 1234:5678 out.csv");

        Assert.Equal("1234:5678 640\n", Shell.Output(_scratch, $"{Simulate} --out out.csv >/dev/null; stat -c '%u:%g %a' out.csv"));
        Assert.Equal(_table, File.ReadAllText(_scratch["out.csv"]));
    }

    [SkippableFact]
    public void The_folder_is_synced_after_the_rename()
    {
        Shell.SkipUnless(_scratch, "strace -o calls true");

        string calls = Shell.Output(_scratch, $"strace -y -o calls -e trace=fsync,/^rename {Simulate} --out out.csv; cat calls");

        Assert.Matches($@"fsync\(.*\.part>.*\nrename.*out\.csv.*\nfsync\(\d+<.*{Path.GetFileName(_scratch.Folder)}>\)", calls);
    }

    [Fact]
    public void A_result_that_cannot_take_its_name_is_kept()
    {
        using (var file = new AtomicFile(_scratch["out.csv"]))
        {
            file.Stream.Write("result"u8);
            Directory.CreateDirectory(_scratch["out.csv"]);
            Assert.Contains("The whole result is in", Assert.Throws<IOException>(file.Commit).Message);
        }

        Assert.Equal("result", File.ReadAllText(Assert.Single(Directory.GetFiles(_scratch.Folder, "*.part"))));
    }

    [SkippableFact]
    public void A_pipe_gets_the_same_array_as_a_file()
    {
        Shell.Output(_scratch, $"mkfifo pipe.npy; cat pipe.npy > got.npy & {Simulate} --out pipe.npy; wait; {Simulate} --out file.npy");

        Assert.Equal(File.ReadAllBytes(_scratch["file.npy"]), File.ReadAllBytes(_scratch["got.npy"]));
    }

    [SkippableFact]
    public void Locks_on_the_input_and_the_output_are_no_obstacle()
    {
        Shell.Output(_scratch, $"flock p.toml flock out.csv {Simulate} --out out.csv");

        Assert.Equal(_table, File.ReadAllText(_scratch["out.csv"]));
    }

    [SkippableFact]
    public void The_library_reads_and_replaces_a_locked_file()
    {
        Skip.If(OperatingSystem.IsWindows(), "Windows enforces its locks.");
        string path = _scratch.Write("t.csv", "x\n7\n");
        using var holder = new FileStream(path, FileMode.Open, FileAccess.ReadWrite, FileShare.None);

        Assert.Equal(7, Table.Read(path, "x")[0][0]);
        using var file = new AtomicFile(path);
        file.Commit();
        Assert.Empty(File.ReadAllText(path));
    }

    [SkippableFact]
    public void A_terminal_gets_no_escape_codes()
    {
        Shell.SkipUnless(_scratch, "script -qec true /dev/null");

        string screen = Shell.Output(_scratch, $"TERM=xterm script -qec '{Simulate} --out - 2>/dev/null' /dev/null");

        Assert.Equal(_table, screen.Replace("\r", ""));
    }

    [SkippableTheory]
    [InlineData("", "HUP", 1)]
    [InlineData("", "INT", 1)]
    [InlineData("nohup", "HUP", 141)]
    public void A_signal_stops_the_run_cleanly_unless_it_is_ignored(string prefix, string signal, int status)
    {
        // With job control, a background job does not ignore Ctrl-C. The run waits for its reader, who leaves after the signal.
        Mlda run = Shell.Run(_scratch, $"""
            set -m
            mkfifo rows
            {prefix} mlda simulate p.toml --steps 2000000000 --out - --truth t.csv > rows &
            exec 3< rows
            head -c 100000 <&3 > /dev/null
            kill -{signal} $!
            head -c 50000000 <&3 > /dev/null
            exec 3<&-
            wait $!
            """);

        Assert.Equal(status, run.Status);
        Assert.Equal(["p.toml", "rows"], _scratch.Files);
    }

    [SkippableFact]
    public void A_limit_on_the_heap_is_not_called_the_machines_memory() => Shell.Run(_scratch, """
        mlda simulate p.toml --steps 600 --out d.csv
        DOTNET_GCHeapHardLimit=0x40000000 mlda assimilate p.toml d.csv --set filter.members=20000 --out a.csv
        """).AssertFails(2, ".NET lets this process use 1.0 GB");
}
