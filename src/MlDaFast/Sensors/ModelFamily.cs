namespace MlDaFast;

/// <summary>A model and its sensors for any values of some unknown parameters. It is immutable and safe to share.</summary>
public sealed class ModelFamily
{
    private readonly Func<double[], Model> _createModel;
    private readonly Func<double[], Measurement> _createMeasurement;

    /// <summary>A model and sensors with nothing to estimate.</summary>
    public ModelFamily(Model model, Measurement measurement)
        : this([], _ => model, _ => measurement)
    {
        ArgumentNullException.ThrowIfNull(model);
        ArgumentNullException.ThrowIfNull(measurement);
    }

    /// <summary>Describes the family. Either function may refuse values with an <see cref="ArgumentException"/>.</summary>
    /// <param name="parameters">The unknown parameters.</param>
    /// <param name="createModel">Creates the model for a value of each.</param>
    /// <param name="createMeasurement">Creates the sensors for a value of each.</param>
    /// <exception cref="ArgumentException">A guess is not finite, or lies outside its bounds.</exception>
    public ModelFamily(
        IReadOnlyList<UnknownParameter> parameters, Func<double[], Model> createModel, Func<double[], Measurement> createMeasurement)
    {
        ArgumentNullException.ThrowIfNull(parameters);
        ArgumentNullException.ThrowIfNull(createModel);
        ArgumentNullException.ThrowIfNull(createMeasurement);
        foreach ((string name, double guess, double lowest, double highest) in parameters)
        {
            if (!(double.IsFinite(guess) && guess >= lowest && guess <= highest))
                throw new ArgumentException($"The guess for '{name}' must be a finite number within its bounds.", nameof(parameters));
        }

        Parameters = [.. parameters];
        _createModel = createModel;
        _createMeasurement = createMeasurement;
    }

    /// <summary>The unknown parameters.</summary>
    public IReadOnlyList<UnknownParameter> Parameters { get; }

    /// <summary>
    /// The whole family as one model and one measurement, whose known inputs go on with the parameters, so that each member
    /// of a step can have its own values. Null if they cannot be had.
    /// </summary>
    internal Func<(Model Model, Measurement Measurement)>? WithParametersAsInputs { get; init; }

    internal double[] Guesses => [.. Parameters.Select(parameter => parameter.Guess)];

    internal Model CreateModel(double[] values) => _createModel(values);

    internal Measurement CreateMeasurement(double[] values) => _createMeasurement(values);
}
