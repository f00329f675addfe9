namespace MlDaFast;

/// <summary>
/// Tells the user where the readings disagree with what they said of their model or their sensors, and what would mend it.
/// </summary>
internal static class Advice
{
    /// <summary>A noise or a hold is questioned if another would change the noise or the innovations by this factor.</summary>
    private const double Notable = 1.4;

    /// <summary>And if the likelihood's logarithm would rise by this much, which chance does not give.</summary>
    private const double Significant = 8;

    private const int TrialPasses = 20;

    /// <summary>Readings that jump by a whole turn are of an angle that has been wrapped.</summary>
    public static void OnJumps(Model model, Measurement measurement, Recording recording, TrainingLog log)
    {
        for (int column = 0; model.Grid is null && column < measurement.Count; column++)
        {
            if (measurement.Operator.VariableOf(column) is not (>= 0 and int variable) || model.TraitsOf(variable).Period is not null)
                continue;

            double[] values =
                [.. Enumerable.Range(0, recording.Rows).Select(row => recording.Readings[row][column]).Where(double.IsFinite)];
            double[] jumps = [.. values.Skip(1).Zip(values, (value, before) => Math.Abs(value - before))];
            foreach ((double period, string text) in ((double, string)[])[(2 * Math.PI, "\"2*pi\""), (360, "360")])
            {
                int turns = jumps.Count(jump => jump > 0.8 * period);
                if (turns > 0 && values.Max() - values.Min() < 1.1 * period && jumps.Count(jump => jump > 0.3 * period) == turns)
                {
                    string name = model.VariableName(variable);
                    log.Note(
                        $"The readings of {name} jump by a whole turn {turns} times. If it is an angle,",
                        $"give it a period: model.periodic = {{ {name} = {text} }}.");
                }
            }
        }
    }

    public static void OnFit(FittedModel fitted, TrainingLog log)
    {
        (FitProblem sample, Hypothesis hypothesis) = fitted.Sample();
        var likelihood = new Likelihood(sample);
        double cost = likelihood.Evaluate(hypothesis);
        int readings = likelihood.Trace.Made.Length;
        if (likelihood.Trace.Failures > 0)
        {
            log.Note(
                $"In the fit, the model overflowed or left the domain of its equations",
                $"in {likelihood.Trace.Failures} of {sample.Recording.Rows} rows.");
        }

        OnNoise(likelihood, hypothesis, cost, log);
        OnBounds(fitted, log);
        if (sample.Model is { InputCount: > 0, Hold: InputHold.Step, Dynamics: not null })
            OnHold(sample, hypothesis, readings, log);
    }

    public static ParameterEstimate[] OnEstimates(Uncertainty uncertainty, ModelFamily family, TrainingLog log) =>
        OnEstimates(uncertainty.Estimates, [.. uncertainty.Combinations()], family, log);

    /// <summary>Says which estimates are none, in place of what was said of an earlier fit.</summary>
    public static ParameterEstimate[] OnEstimates(ParameterEstimate[] estimates, int[][] combinations, ModelFamily family, TrainingLog log)
    {
        string Name(int index) => $"'{family.Parameters[index].Name}'";

        log.EstimateNotes.Clear();
        foreach (int[] group in combinations)
        {
            log.EstimateNotes.Add(
                $"{string.Join(", ", group[..^1].Select(Name))} and {Name(group[^1])} can be known only in combination. "
                + "Forecasts do not suffer. For their values, fix one of them or measure another variable.");
        }

        foreach ((int index, ParameterEstimate estimate) in estimates.Index())
        {
            if (estimate.Status == EstimateStatus.Undetermined && !Array.Exists(combinations, group => group.Contains(index)))
                log.EstimateNotes.Add($"The readings say nothing about {Name(index)}, or too little to give its size.");
            if (estimate.Status == EstimateStatus.Failed)
                log.EstimateNotes.Add($"The fit of {Name(index)} did not converge. Check the equations, or give a nearer guess or bounds.");
        }

        return estimates;
    }

    private static void OnNoise(Likelihood likelihood, Hypothesis hypothesis, double cost, TrainingLog log)
    {
        FitProblem problem = likelihood.Problem;
        VarianceEvidence[] evidence = likelihood.WeighVariances()[problem.Variables..];
        double chance = Math.Sqrt(2.0 * evidence.Length / Math.Max(likelihood.Trace.Made.Length, 1));
        bool IsDoubtful(int reading) =>
            !problem.FreeSensors[reading] && Math.Abs(Math.Log(evidence[reading].Seen / evidence[reading].Expected)) > 3 * chance;

        if (problem.Measurement.Noise.FullCovariance is not null || !Enumerable.Range(0, evidence.Length).Any(IsDoubtful))
            return;

        var free = new Likelihood(problem with { FreeSensors = Array.ConvertAll(evidence, _ => true) });
        Fit fit = new Fit(free, hypothesis, Moves.Variances).Improve(free, TrialPasses, tolerance: 0.1);
        for (int reading = 0; reading < evidence.Length && cost - fit.DataCost > Significant; reading++)
        {
            double factor = Math.Sqrt(fit.Hypothesis.SensorVariances[reading]);
            if (problem.FreeSensors[reading] || factor is > 1 / Notable and < Notable)
                continue;

            Noise noise = problem.Measurement.Noise;
            string sensor = problem.Measurement.Operator.VariableOf(reading) is >= 0 and int variable
                ? problem.Model.VariableName(variable)
                : $"sensor {reading + 1}";
            string finding = noise.Varies
                ? FormattableString.Invariant($"{factor:G2} times as much")
                : FormattableString.Invariant($"about {factor * noise.Deviation(reading):G2}, and not {noise.Deviation(reading):G3}");
            log.Note(
                $"The noise given for {sensor} disagrees with the data, which shows {finding}. It is used as given;",
                $"leave it out to have it estimated.");
        }
    }

    /// <summary>A variable that its own equation keeps from crossing zero has been taken across by the filter.</summary>
    private static void OnBounds(FittedModel fitted, TrainingLog log)
    {
        const int Trials = 64;
        var random = new SeededRandom(0);
        Model model = fitted.Model;
        Series states = fitted.Analyses;
        double[] start = fitted.Problem.FirstStates[0].Centre;
        for (int variable = 0; variable < model.OwnDimension; variable++)
        {
            int negative = Enumerable.Range(0, states.Rows).Count(row => states[row][variable] < 0);
            if (negative == 0 || start[variable] < 0 || model.TraitsOf(variable) is { Lowest: not null } or { Period: not null })
                continue;

            var trials = new Ensemble(model.Dimension, Trials);
            var interval = new StepInterval(model, Trials);
            for (int trial = 0; trial < Trials; trial++)
            {
                int row = 1 + random.NextIndex(states.Rows - 1);
                trials.SetMember(trial, states[row - 1]);
                interval.SetMember(trial, fitted.Problem.Recording, row);
            }

            trials[variable].Clear();
            model.CreateStepper(Trials).Advance(trials, interval);
            if (trials[variable].ToArray().Any(value => value < 0) || 5 * negative > 4 * states.Rows)
                continue;

            string name = model.VariableName(variable);
            log.Note(
                $"The estimate of {name} is negative in {negative} rows.",
                $"If it cannot be, give it a bound: model.bounds = {{ {name} = [0, inf] }}.");
        }
    }

    private static void OnHold(FitProblem sample, Hypothesis hypothesis, int readings, TrainingLog log)
    {
        // With a third of the rows, a difference that matters still shows.
        FitProblem shorter = sample.Take(Math.Max(sample.Recording.Rows / 3, 300));
        hypothesis = hypothesis with { Starts = hypothesis.Starts[..shorter.FirstStates.Length] };
        double Cost(InputHold hold)
        {
            var likelihood = new Likelihood(shorter.WithFamily(Integration.Map(sample.Family, model => model.WithHold(hold))));
            return new Fit(likelihood, hypothesis).Improve(likelihood, TrialPasses / 2, tolerance: 1).DataCost;
        }

        double count = (double)readings * shorter.Recording.Rows / sample.Recording.Rows;
        double held = Cost(InputHold.Step);
        double linear = Cost(InputHold.Linear);
        if (!(held - linear > Math.Max(Significant, Math.Log(Notable) * count)))
            return;

        double cubic = Cost(InputHold.Cubic);
        bool isCubic = cubic < linear - Significant;
        double factor = Math.Exp((held - (isCubic ? cubic : linear)) / count);
        string better = isCubic ? "cubic" : "linear";
        log.Note(
            $"The inputs are held between rows,",
            $"but with model.hold = \"{better}\" the errors one row ahead are {factor:G2} times smaller.");
    }
}
