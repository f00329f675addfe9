namespace MlDaFast.Cli.Tests;

/// <summary>Compiled models that end the process, or need much of it.</summary>
[Trait("Category", "Slow")]
public sealed class NativeCodeTests : IDisposable
{
    private const string Assimilate = "mlda assimilate p.toml d.csv --out out.csv";

    private const string Problem = """
        [model]
        library = "libmodel.so"
        thread_safe = true
        variables = ["x", "y"]
        start = 1
        dt = 0.5
        """ + Problems.MeasureX;

    private readonly Scratch _scratch = new();

    public NativeCodeTests()
    {
        _scratch.Write("p.toml", Problem + Problems.Quick);
        _scratch.Write("d.csv", "x\n" + string.Concat(Enumerable.Range(0, 400).Select(row => $"{row % 3}\n")));
        _scratch.Write("out.csv", "old");
    }

    public void Dispose() => _scratch.Dispose();

    [SkippableFact]
    public void A_Fortran_STOP_is_a_failure_and_its_last_words_are_kept()
    {
        Shell.SkipUnless(_scratch, "gfortran --version");
        _scratch.Write("model.f90", """
            subroutine mlda_step() bind(c)
              print *, 'negative depth'
              stop
            end subroutine
            """);

        Shell.Run(_scratch, $"gfortran -shared -fPIC model.f90 -o libmodel.so; {Assimilate} > log").AssertFails(1, "STOP");

        Assert.Contains("negative depth", File.ReadAllText(_scratch["log"]));
        Assert.Equal("old", File.ReadAllText(_scratch["out.csv"]));
        Assert.DoesNotContain(_scratch.Files, name => name.EndsWith(".part", StringComparison.Ordinal));
    }

    [SkippableFact]
    public void Threads_that_exit_together_are_a_failure()
    {
        Compile("""
            #include <pthread.h>
            #include <stdlib.h>
            static void *leave(void *unused) { exit(0); }
            void mlda_step(void)
            {
                pthread_t other;
                for (int i = 0; i < 8; i++)
                    pthread_create(&other, NULL, leave, NULL);
                exit(0);
            }
            """);

        Shell.Run(_scratch, Assimilate).AssertFails(1, "exit()");
    }

    [SkippableFact]
    public void A_forked_child_may_exit()
    {
        Compile("""
            #include <stdlib.h>
            #include <sys/wait.h>
            #include <unistd.h>
            void mlda_step(double *state)
            {
                static int calls;
                if (calls++ > 0)
                    return;
                pid_t child = fork();
                if (child == 0)
                    exit(0);
                waitpid(child, NULL, 0);
            }
            """);

        Assert.Equal(3, Shell.Output(_scratch, "mlda simulate p.toml --steps 2 --out -").Count('\n'));
    }

    [SkippableFact]
    public void Helper_threads_have_room_for_large_local_arrays()
    {
        Shell.SkipUnless(_scratch, "ulimit -s unlimited");
        Compile("""
            void mlda_step(double *state)
            {
                volatile char work[10 << 20];
                for (int at = sizeof work - 1; at >= 0; at -= 1 << 16)
                    work[at] = 1;
                state[0] = 0.5 * state[1] + 0.5;
            }
            """);

        // With no settings given, candidates and forecasts are made on several threads.
        _scratch.Write("p.toml", Problem);
        Mlda run = Shell.Run(_scratch, "ulimit -s unlimited; mlda backtest p.toml d.csv --train 350 --steps 5 --every 2 --threads 2");

        Assert.True(run.Status == 0, $"Exit status {run.Status}: {run.Error}");
    }

    private void Compile(string source)
    {
        Shell.SkipUnless(_scratch, "cc --version");
        _scratch.Write("model.c", source);
        Shell.Output(_scratch, "cc -shared -fPIC -pthread model.c -o libmodel.so");
    }
}
