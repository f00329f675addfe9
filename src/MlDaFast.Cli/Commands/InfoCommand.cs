using System.CommandLine;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;
using System.Text.Json;

namespace MlDaFast.Cli.Commands;

/// <summary><c>mlda info</c>.</summary>
internal static class InfoCommand
{
    private static string Version => typeof(InfoCommand).Assembly.GetName().Version!.ToString(3);

    private static string Runtime => $"{RuntimeInformation.FrameworkDescription}, "
        + $"{(RuntimeFeature.IsDynamicCodeSupported ? "JIT" : "NativeAOT")}, {RuntimeInformation.RuntimeIdentifier}";

    /// <summary>The width of the vectors that the kernels use; 0 where they run in software.</summary>
    private static int VectorBits => Avx512F.IsSupported ? 512 : Vector.IsHardwareAccelerated ? 64 * Vector<double>.Count : 0;

    private static bool HasFma => Fma.IsSupported || AdvSimd.Arm64.IsSupported;

    public static Command Create(Terminal terminal)
    {
        Option<bool> asJson = new SharedOptions().Json;
        var command = new Command("info", "Shows the version, the vector hardware in use, the backends found, and why the others were not.")
        {
            asJson,
        };
        command.SetAction(parsed =>
        {
            NativeProbe[] probes = [NativeBackends.ProbeMkl(), NativeBackends.ProbeOpenBlas()];
            if (parsed.GetValue(asJson))
                terminal.PrintJson(json => WriteJson(json, probes));
            else
                terminal.Out.WriteLine(ToText(probes));
        });
        return command;
    }

    private static string ToText(NativeProbe[] probes) => $"""
        mlda {Version} ({Runtime})
        vector width: {(VectorBits > 0 ? $"{VectorBits} bits ({VectorBits / 64} doubles)" : "none (software)")}
        FMA: {(HasFma ? "yes" : "no")}
        cores: {Environment.ProcessorCount}
        backends (auto chooses {NativeBackends.Fastest().Name}):
          simd: built in; the default
          reference: built in; plain loops, for checking
          {string.Join("\n  ", probes.Select(Describe))}
        """;

    private static string Describe(NativeProbe probe) =>
        $"{probe.Name}: {probe.Problem?.Replace("\n", "\n    ") ?? $"{probe.Version} ({probe.File})"}";

    private static void WriteJson(Utf8JsonWriter json, NativeProbe[] probes)
    {
        json.WriteString("version", Version);
        json.WriteString("runtime", Runtime);
        json.WriteNumber("vector_bits", VectorBits);
        json.WriteBoolean("fma", HasFma);
        json.WriteNumber("cores", Environment.ProcessorCount);
        json.WriteString("auto", NativeBackends.Fastest().Name);
        json.WriteStrings("backends", ["simd", "reference", .. probes.Where(probe => probe.Problem is null).Select(probe => probe.Name)]);
        foreach (NativeProbe probe in probes)
        {
            json.WriteStartObject(probe.Name);
            json.WriteString("file", probe.File);
            json.WriteString("version", probe.Version);
            json.WriteString("problem", probe.Problem);
            json.WriteEndObject();
        }
    }
}
