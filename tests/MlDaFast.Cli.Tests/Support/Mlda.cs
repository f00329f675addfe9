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
        using StringWriter output = new(), error = new();
        var terminal = new Terminal(() => new MemoryStream(Encoding.UTF8.GetBytes(input)), output, error, showsProgress: false, cancellation);
        return new(Program.Run(arguments, terminal), output.ToString(), error.ToString());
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
