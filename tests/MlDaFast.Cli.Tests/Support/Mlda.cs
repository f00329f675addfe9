using System.Text;
using System.Text.Json;

namespace MlDaFast.Cli.Tests;

/// <summary>One run of <c>mlda</c> inside the test process.</summary>
internal sealed record Mlda(int Status, string Out, string Error)
{
    public JsonElement Json => JsonElement.Parse(Out);

    public static Mlda Run(params string[] arguments) => Run(arguments, "", CancellationToken.None);

    public static Mlda Run(string[] arguments, string input, CancellationToken cancellation)
    {
        using var bytes = new MemoryStream();
        using TextWriter output = new StreamWriter(bytes) { AutoFlush = true }, error = new StringWriter();
        var terminal = new Terminal(
            () => new MemoryStream(Encoding.UTF8.GetBytes(input)), output, error, showsProgress: false, cancellation)
        {
            OutBytes = bytes,
        };
        return new(Program.Run(arguments, terminal), Encoding.UTF8.GetString(bytes.ToArray()), error.ToString());
    }

    public static Mlda Succeeds(params string[] arguments)
    {
        Mlda run = Run(arguments);
        Assert.True(run.Status == 0, $"Exit status {run.Status}: {run.Error}");
        return run;
    }

    public void AssertFails(int status, params string[] phrases)
    {
        Assert.True(Status == status, $"Exit status {Status}, not {status}: {Error}");
        Assert.All(phrases, phrase => Assert.True(Error.Contains(phrase, StringComparison.Ordinal), $"'{phrase}' is not in: {Error}"));
    }
}
