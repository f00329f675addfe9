namespace MlDaFast;

/// <summary>Gives a family an integrator that is accurate along the data.</summary>
internal static class Integration
{
    /// <summary>The error that is tolerable in any model, as a share of a variable's change in a row.</summary>
    private const double UsualTolerance = 1e-3;

    private const double LeastTolerance = 1e-7;

    /// <summary>For the guess, along its own free run.</summary>
    public static IntegrationChoice AtGuess(ModelFamily family, Recording recording) =>
        IntegrationCheck.Run(family.CreateModel(family.Guesses), recording);

    /// <summary>For fitted parameters, along the fitted states. Either may be far harder to integrate than the guess was.</summary>
    public static IntegrationChoice AtFit(ModelFamily family, FittedModel fitted, double[] readingScales)
    {
        Model model = family.CreateModel(fitted.Hypothesis.Parameters);
        bool estimates = family.Parameters.Count > 0 && model.Integrator is { IsGiven: false };
        return IntegrationCheck.Run(model, fitted.Problem.Recording, fitted.Analyses, estimates ? Tolerances(fitted, readingScales) : []);
    }

    public static ModelFamily Apply(ModelFamily family, IntegrationChoice choice) =>
        choice.Integrator is { } integrator && integrator != family.CreateModel(family.Guesses).Integrator
            ? Map(family, model => model.WithIntegrator(integrator))
            : family;

    /// <summary>The family with each of its models changed.</summary>
    public static ModelFamily Map(ModelFamily family, Func<Model, Model> change) =>
        new(family.Parameters, values => change(family.CreateModel(values)), family.CreateMeasurement)
        {
            WithParametersAsInputs = family.WithParametersAsInputs is { } create ? () => Changed(create(), change) : null,
        };

    /// <summary>
    /// An error of integration biases the parameters by about its own share, which must stay well below their standard errors.
    /// </summary>
    private static double[] Tolerances(FittedModel fitted, double[] readingScales)
    {
        Series states = fitted.Analyses;
        Noise noise = fitted.Measurement.Noise;
        double precision = readingScales.Select((scale, reading) => noise.Deviation(reading) / scale).Min() / Math.Sqrt(states.Rows);
        double share = Math.Clamp(precision / 20, LeastTolerance, UsualTolerance);
        int[] steps = [.. Enumerable.Range(1, states.Rows - 1).Where(row => !fitted.Problem.Recording.StartsRun(row))];
        double Change(int variable) =>
            Math.Sqrt(steps.Select(row => Math.Pow(states[row][variable] - states[row - 1][variable], 2)).DefaultIfEmpty().Average());

        double Tolerance(int variable) => share * Change(variable) is > 0 and double tolerance ? tolerance : double.NaN;

        return [.. Enumerable.Range(0, states.Columns).Select(Tolerance)];
    }

    private static (Model, Measurement) Changed((Model Model, Measurement Measurement) laned, Func<Model, Model> change) =>
        (change(laned.Model), laned.Measurement);
}
