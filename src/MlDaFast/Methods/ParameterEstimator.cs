namespace MlDaFast;

/// <summary>Estimates a model's uncertain parameters from readings.</summary>
public static class ParameterEstimator
{
    /// <summary>
    /// Finds the parameters that make the readings likeliest. Training does this too, and then learns the error that remains.
    /// </summary>
    /// <param name="family">The model, its sensors, and the unknown parameters.</param>
    /// <param name="recording">The readings, with their times and known inputs.</param>
    /// <param name="options">The horizon, a field's filter settings, and the backend.</param>
    /// <returns>An estimate of each of the family's parameters, in order.</returns>
    /// <exception cref="ArgumentException">A size or a setting is wrong, or there are too few rows.</exception>
    /// <exception cref="NumericalException">No filter can follow the readings with the guess.</exception>
    public static ParameterEstimate[] Estimate(ModelFamily family, Recording recording, TrainingOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(family);
        Require.AtLeast(family.Parameters.Count, 1, "The number of parameters");
        return Identification.Run(family, recording, options ?? new(), wantsFit: false).Estimates;
    }

    /// <summary>The same for one run on the model's regular clock, and parameters without bounds.</summary>
    /// <param name="create">
    /// Creates the model for some values. It may throw <see cref="ArgumentException"/> for values that it does not accept.
    /// </param>
    /// <param name="guess">The values to start from.</param>
    /// <param name="measurement">What the readings measure.</param>
    /// <param name="readings">One row for each time step; NaN where a value is missing.</param>
    /// <param name="options">The filter's settings, the known inputs, and the backend.</param>
    /// <inheritdoc cref="Estimate(ModelFamily, Recording, TrainingOptions?)" path="/exception"/>
    public static ParameterEstimate[] Estimate(
        Func<double[], Model> create, ReadOnlySpan<double> guess, Measurement measurement, Series readings, TrainingOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(create);
        ArgumentNullException.ThrowIfNull(measurement);
        Require.AtLeast(guess.Length, 1, "The number of parameters");
        Require.Finite(guess);
        UnknownParameter[] parameters = [.. guess.ToArray().Select((value, index) => new UnknownParameter($"p{index}", value))];
        Recording recording = TrainingOptions.Record(create(guess.ToArray()), readings, options);
        return Estimate(new ModelFamily(parameters, create, _ => measurement), recording, options);
    }
}
