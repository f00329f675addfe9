using System.Numerics;
using System.Runtime.InteropServices;
using MlDaFast.Kernels;

namespace MlDaFast.Bench;

/// <summary>What the figures were measured on.</summary>
internal static class MachineSection
{
    public static string Measure()
    {
        Command python = Command.Python("-c", "import numpy, scipy; print(f'NumPy {numpy.__version__}, SciPy {scipy.__version__}')");
        string kernel = python.Error.Split('\n')
            .FirstOrDefault(line => line.StartsWith("Core: ", StringComparison.Ordinal))?["Core: ".Length..] ?? "unreported";
        int bits = 64 * (Lanes512.IsSupported ? Lanes512.Count : Vector<double>.Count);
        string[][] rows =
        [
            ["processor",
                $"{Processor("model name")} (family {Processor("cpu family")}), {Environment.ProcessorCount} cores, {bits}-bit vectors"],
            ["FMA peak of one core", $"{FmaPeak.Value / 1e9:F0} GFLOP/s"],
            ["runtime", $"{RuntimeInformation.FrameworkDescription} on {RuntimeInformation.OSDescription}"],
            ["MKL",
                $"{Libraries.BlasOf(Libraries.Mkl).Version}, {(MklSparseMatrix.CanOptimise ? "with" : "without")} `mkl_sparse_optimize`"],
            ["OpenBLAS", Libraries.BlasOf(Libraries.OpenBlas).Version],
            ["Python", $"{python.Output.Trim()}; OpenBLAS kernel: {kernel}"],
            ["Math.NET", $"{typeof(MathNet.Numerics.Control).Assembly.GetName().Version!.ToString(3)}, managed provider"],
        ];
        return Markdown.Table(["part", "as measured"], rows);
    }

    private static string Processor(string field) =>
        File.ReadLines("/proc/cpuinfo").FirstOrDefault(line => line.StartsWith(field, StringComparison.Ordinal))?.Split(':', 2)[1].Trim()
            ?? "unknown";
}
