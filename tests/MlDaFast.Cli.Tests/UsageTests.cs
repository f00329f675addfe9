namespace MlDaFast.Cli.Tests;

public sealed class UsageTests
{
    [Fact]
    public void An_unknown_command_is_bad_usage() => Mlda.Run("frobnicate").AssertFails(2, "frobnicate", "mlda --help");
}
