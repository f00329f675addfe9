using System.Diagnostics;
using System.Globalization;
using System.Runtime.InteropServices;

namespace MlDaFast.Scaling;

/// <summary>
/// One analysis of the same ring by <see cref="LocalEtkf"/> and by <c>bench/oracle/letkf.py</c>, each on one thread and the fastest of
/// seven.
/// </summary>
internal sealed record LetkfRace(double Seconds, double NumPySeconds, double Difference)
{
    private const double HalfWidth = 7.3;
    private const double Inflation = 1.08;
    private const int Repeats = 7;

    public static LetkfRace Run(int points, int members)
    {
        var random = new Random(members);
        double[] values = [.. Enumerable.Range(0, points * (members + 1)).Select(_ => 2 * random.NextDouble() - 1)];
        var filter = new LocalEtkf(new Lorenz96(points), Measurement.Of([.. Enumerable.Range(0, points)], 1), members, HalfWidth);
        var ensemble = new Ensemble(points, members);
        double seconds = Enumerable.Range(0, Repeats).Min(_ =>
        {
            for (int point = 0; point < points; point++)
                values.AsSpan(point * members, members).CopyTo(ensemble[point]);
            long began = Stopwatch.GetTimestamp();
            filter.Update(ensemble, ensemble, values.AsSpan(points * members), Inflation);
            return Stopwatch.GetElapsedTime(began).TotalSeconds;
        });

        (double peerSeconds, double[] peer) = RunPeer(values, points, members);
        double difference = Enumerable.Range(0, points * members).Max(i => Math.Abs(peer[i] - ensemble[i / members][i % members]));
        return difference < 1e-9
            ? new(seconds, peerSeconds, difference)
            : throw new InvalidOperationException($"The two analyses differ by {difference}.");
    }

    private static (double Seconds, double[] Analysis) RunPeer(double[] values, int points, int members)
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory();
        try
        {
            string input = Path.Combine(folder.FullName, "input");
            string output = Path.Combine(folder.FullName, "output");
            File.WriteAllBytes(input, MemoryMarshal.AsBytes(values.AsSpan()));
            string python = Environment.GetEnvironmentVariable("PYTHON") ?? "/usr/bin/python3";
            string seconds = Processes.Run(
                python, "bench/oracle/letkf.py", input, output, $"{points}", $"{members}", $"{HalfWidth}", $"{Inflation}");
            return (double.Parse(seconds, CultureInfo.InvariantCulture),
                MemoryMarshal.Cast<byte, double>(File.ReadAllBytes(output)).ToArray());
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }
}
