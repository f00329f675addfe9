namespace MlDaFast;

/// <summary>
/// The filter steps its mean as if that were the state, but a curved model moves the mean of a spread of states differently.
/// The parameters make up for that, by an amount that more rows do not shrink. On a long record it is the larger error.
/// </summary>
internal static class CurvatureBias
{
    /// <summary>How far each of the hypothesis's values would move if the filter allowed for that; zeros if it cannot be found.</summary>
    public static double[] Of(FittedModel fitted)
    {
        (FitProblem problem, Hypothesis hypothesis) = fitted.Sample();
        var likelihood = new Likelihood(problem, keepsCovariances: true);
        var none = new double[hypothesis.Values.Length];
        if (!double.IsFinite(likelihood.Evaluate(hypothesis)))
            return none;

        StepEquations plain = likelihood.Linearise();
        likelihood.Trace.Pushes = Pushes(likelihood.Trace, problem.CreateModel(hypothesis));
        if (!double.IsFinite(likelihood.Evaluate(hypothesis)))
            return none;

        (double Mean, double Weight)[] priors = Priors.Of(problem, hypothesis);
        double[] pull = [.. likelihood.Linearise().Gradient.Zip(plain.Gradient, (pushed, unpushed) => pushed - unpushed)];
        return plain.Curvature.PlusDiagonal(index => priors[index].Weight).Factorise().Solve(pull);
    }

    /// <summary>For each step, half the sum of its second differences along the columns of a root of the covariance.</summary>
    private static Series Pushes(Trace trace, Model model)
    {
        Recording recording = trace.Problem.Recording;
        int variables = model.Dimension;
        var pushes = new Series(recording.Rows, variables);
        var states = new Ensemble(variables, 2 * variables + 1);
        var interval = new StepInterval(model, states.Members);
        Stepper stepper = model.CreateStepper(states.Members, trace.Problem.Backend);
        var root = new Series(variables, variables);
        foreach (int row in Enumerable.Range(1, recording.Rows - 1).Where(row => !recording.StartsRun(row)))
        {
            FindRoot(trace, row - 1, root);
            states.Fill(trace.Analyses[row - 1]);
            for (int variable = 0; variable < variables; variable++)
            {
                for (int column = 0; column <= variable; column++)
                {
                    states[variable][1 + 2 * column] += root[variable][column];
                    states[variable][2 + 2 * column] -= root[variable][column];
                }
            }

            interval.Fill(recording, row);
            stepper.Advance(states, interval);
            for (int variable = 0; variable < variables; variable++)
            {
                double sum = 0;
                foreach (double stepped in states[variable])
                    sum += stepped - states[variable][0];

                pushes[row][variable] = double.IsFinite(sum) ? sum / 2 : 0;
            }
        }

        return pushes;
    }

    /// <summary>Cholesky's, with a column of zeros for each direction that is known exactly.</summary>
    private static void FindRoot(Trace trace, int row, Series root)
    {
        const double Rounding = 1e-12;
        int stride = trace.Problem.Stride;
        ReadOnlySpan<double> covariance = trace.Covariances.Span[(row * root.Rows * stride)..];
        for (int variable = 0; variable < root.Rows; variable++)
        {
            for (int column = 0; column <= variable; column++)
            {
                double entry = covariance[variable * stride + column];
                double rest = entry - Symmetric.Dot(root[variable][..column], root[column][..column]);
                if (column == variable)
                    root[variable][column] = rest > Rounding * Math.Abs(entry) ? Math.Sqrt(rest) : 0;
                else
                    root[variable][column] = root[column][column] > 0 ? rest / root[column][column] : 0;
            }
        }
    }
}
