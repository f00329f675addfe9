namespace MlDaFast.Files.Tests;

internal static class RandomExpressions
{
    private static readonly string[] s_inLanes =
    [
        "A + B", "A - B", "A*B", "A*B + C", "C - A*B", "A*B - C", "(A - B)*C", "-A", "A^2", "A/(1 + B^2)", "0.3*A", "sqrt(abs(A))",
        "sin(A)", "cos(A)", "exp(-abs(A))", "tanh(A)", "min(A, B)", "max(A, B)", "clamp(A, 0.2, 0.9)", "sign(A)",
        "floor(3*A)", "mod(A, 0.37)", "if(A < B, C, 2)", "A >= B", "A != B", "A == B or C > 0.6", "A <= B and C",
    ];

    private static readonly string[] s_all =
    [
        .. s_inLanes, "A/B", "A^B", "sqrt(A)", "tan(A)", "log(A)", "log10(A)", "asin(A)", "acos(A)", "atan(A)", "atan2(A, B)", "sinh(A)",
        "cosh(A)", "mod(A, B)",
    ];

    /// <summary>A formula that is finite everywhere, of the operations that can be compiled.</summary>
    public static string InLanes(Random random, int depth, string[] leaves) => Draw(random, depth, leaves, s_inLanes);

    public static string OfAnything(Random random, int depth, string[] leaves) => Draw(random, depth, leaves, s_all);

    private static string Draw(Random random, int depth, string[] leaves, string[] forms) => depth == 0 || random.Next(8) == 0
        ? leaves[random.Next(leaves.Length)]
        : string.Concat(forms[random.Next(forms.Length)].Select(letter =>
            letter is 'A' or 'B' or 'C' ? $"({Draw(random, depth - 1, leaves, forms)})" : letter.ToString()));
}
