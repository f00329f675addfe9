namespace MlDaFast.Files.Tests;

/// <summary>Small problems that several tests use.</summary>
internal static class Problems
{
    public const string MeasureX = """

        [[measure]]
        variables = ["x"]
        noise = 0.1

        """;

    public const string Builtin = """
        [model]
        builtin = "lorenz63"
        """ + MeasureX;

    public const string Equations = """
        [model]
        dt = 0.01
        parameters = { a = 10, b = 28, c = "8/3" }
        start = { x = 1, y = 2, z = 20 }
        [model.equations]
        x = "a * (y - x)"
        y = "b * x - y - x * z"
        z = "x * y - c * z"
        """ + MeasureX;

    /// <summary>A driven, damped oscillator.</summary>
    public const string Driven = """
        [model]
        dt = 0.1
        inputs = ["force"]
        parameters = { damping = 0.3 }
        start = { x = 1, v = 0 }
        [model.equations]
        x = "v"
        v = "force - sin(x) - damping * v"
        """ + MeasureX;

    /// <summary>Settings that train in a moment on a few hundred rows.</summary>
    public const string Quick = """
        [filter]
        members = 12
        inflation = 1.15
        model_noise = 0.01
        [reservoir]
        size = 40
        degree = 3
        spectral_radius = 0.9
        input_scale = 0.1
        [training]
        method = "paper"
        sync = 50
        ridge = 1e-2

        """;
}
