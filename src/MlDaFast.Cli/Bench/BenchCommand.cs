using System.CommandLine;
using System.Text.Json;
using MlDaFast.Cli.Commands;

namespace MlDaFast.Cli.Bench;

/// <summary><c>mlda bench</c>: the backends that are present, timed on the same work.</summary>
internal static class BenchCommand
{
    /// <summary>The paper's largest. Beyond it the reference backend would take too much of a minute.</summary>
    private const int MostNodes = 2000;

    private const int DefaultNodes = 1000;

    public static Command Create(Terminal terminal)
    {
        var shared = new SharedOptions();
        Option<int?> nodes = SharedOptions.Count<int?>("--nodes", $"The reservoir's size. The default is {DefaultNodes}.", most: MostNodes);
        var command =
            new Command("bench", "Compares the backends on this machine, in under a minute.") { nodes, shared.Threads, shared.Json };
        command.SetAction(parsed =>
        {
            Results results =
                Measure(terminal, parsed.GetValue(nodes) ?? DefaultNodes, parsed.GetValue(shared.Threads) ?? Environment.ProcessorCount);
            if (parsed.GetValue(shared.Json))
                terminal.PrintJson(json => Write(json, results));
            else
                Print(terminal.Out, results);
        });
        return command;
    }

    private static Results Measure(Terminal terminal, int nodes, int threads)
    {
        NativeProbe[] probes = [NativeBackends.ProbeMkl(), NativeBackends.ProbeOpenBlas()];
        Backend[] backends = [Backend.Simd, .. probes.Select(probe => probe.Backend).OfType<Backend>(), Backend.Reference];
        Workload[] workloads = new Workloads(nodes, terminal.Cancellation).All;
        var seconds = new double[workloads.Length, backends.Length];
        for (int work = 0; work < workloads.Length; work++)
        {
            for (int backend = 0; backend < backends.Length; backend++)
            {
                terminal.Cancellation.ThrowIfCancellationRequested();
                terminal.ShowProgress(
                    $"{workloads[work].Title} on {backends[backend]}", (double)(work * backends.Length + backend) / seconds.Length);
                seconds[work, backend] = workloads[work].Seconds(backends[backend].WithThreads(threads));
            }
        }

        return new(
            nodes, threads, workloads, backends, seconds, [.. probes.Where(probe => probe.Backend is null).Select(probe => probe.Name)]);
    }

    private static void Write(Utf8JsonWriter json, Results results)
    {
        json.WriteNumber("nodes", results.Nodes);
        json.WriteNumber("threads", results.Threads);
        json.WriteStartObject("seconds");
        foreach ((int column, Backend backend) in results.Backends.Index())
        {
            json.WriteStartObject(backend.Name);
            foreach ((int row, Workload workload) in results.Workloads.Index())
                json.WriteNumber(workload.Key, results.Seconds[row, column]);
            json.WriteEndObject();
        }

        json.WriteEndObject();
        json.WriteString("fastest", results.Fastest.Name);
        json.WriteString("auto", NativeBackends.Fastest().Name);
        json.WriteStrings("missing", results.Missing);
    }

    private static void Print(TextWriter output, Results results)
    {
        void PrintRow(string title, IEnumerable<string> cells) =>
            output.WriteLine($"{title,-24}{string.Concat(cells.Select(cell => cell.PadLeft(12)))}");

        output.WriteLine($"Kuramoto-Sivashinsky with {results.Nodes} nodes, "
            + $"on {results.Threads} thread{(results.Threads == 1 ? "" : "s")}. The best time of one call:");
        output.WriteLine();
        PrintRow("", results.Backends.Select(backend => backend.Name));
        foreach ((int row, Workload workload) in results.Workloads.Index())
            PrintRow(workload.Title, results.Backends.Select((_, column) => Time(results.Seconds[row, column])));
        output.WriteLine();
        output.WriteLine($"Fastest at training: {results.Fastest}. '--backend auto' takes {NativeBackends.Fastest()}.");
        if (results.Missing.Length > 0)
            output.WriteLine($"Not found: {string.Join(", ", results.Missing)}. 'mlda info' says why.");
    }

    private static string Time(double seconds) => seconds switch
    {
        >= 1 => FormattableString.Invariant($"{seconds:F2}  s"),
        >= 1e-3 => FormattableString.Invariant($"{seconds * 1e3:F1} ms"),
        _ => FormattableString.Invariant($"{seconds * 1e6:F1} us"),
    };

    private sealed record Results(int Nodes, int Threads, Workload[] Workloads, Backend[] Backends, double[,] Seconds, string[] Missing)
    {
        /// <summary>By the last workload, which is the whole job.</summary>
        public Backend Fastest => Backends.Index().MinBy(column => Seconds[Workloads.Length - 1, column.Index]).Item;
    }
}
