namespace MlDaFast.Files;

/// <summary>The code that a saved model cannot hold, and how it is to run. A file of <c>mlda train</c> needs none of it.</summary>
public sealed record LoadOptions
{
    /// <summary>The kernels and threads.</summary>
    public Backend Backend { get; init; } = Backend.Simd;

    /// <summary>The native libraries that may be loaded, for a compiled model. A path inside the file is never followed.</summary>
    public IReadOnlyList<string> Libraries { get; init; } = [];

    /// <summary>The model and the sensors that it was trained with, in place of a saved problem's. They get the saved estimates.</summary>
    public ModelFamily? Family { get; init; }

    /// <summary>Makes the model of a problem that was read by <see cref="Problem.Around"/>.</summary>
    public Func<ModelRequest, Model>? CreateModel { get; init; }

    /// <inheritdoc cref="TrainingOptions.FilterModel"/>
    public Model? FilterModel { get; init; }

    /// <summary>Creates the analysis again, if the filter had a custom one.</summary>
    public Func<int, Analysis>? CreateAnalysis { get; init; }

    /// <summary>Changes to the saved problem, such as <c>data.delimiter=";"</c>.</summary>
    internal IReadOnlyList<string> Overrides { get; init; } = [];
}
