namespace MlDaFast;

/// <summary>
/// Gauss–Newton's equations for the values that all runs share. Each run's first state is eliminated from them,
/// so that the cost of a step grows only in proportion to the runs.
/// </summary>
internal sealed class StepEquations
{
    /// <summary>
    /// The fitted noise leaves each gain free. This only keeps a gain that the readings say nothing of from being infinitely so.
    /// </summary>
    public const double GainWeight = 1.0 / 16;

    private readonly List<RunEquations> _runs = [];

    /// <param name="sweep">The sweep that made the pieces.</param>
    /// <param name="pieces">Its sums.</param>
    /// <param name="problem">The problem.</param>
    /// <param name="hypothesis">The first states.</param>
    /// <param name="startTrust">The factor on the weight of the first states that were given; null to hold the first states still.</param>
    public StepEquations(SensitivitySweep sweep, List<GramPiece> pieces, FitProblem problem, Hypothesis hypothesis, double? startTrust = 1)
    {
        int unknowns = sweep.Unknowns;
        int width = sweep.Width;
        int innovationRow = (unknowns + problem.Variables) * width;
        Curvature = new Symmetric(unknowns);
        Gradient = new double[unknowns];
        PartGradients = [.. Enumerable.Range(0, pieces.Max(piece => piece.Part) + 1).Select(_ => new double[unknowns])];
        foreach (IGrouping<int, GramPiece> run in pieces.GroupBy(piece => piece.Run))
        {
            double[] gram = run.Select(piece => piece.Gram).Aggregate((sum, other) => [.. sum.Zip(other, (a, b) => a + b)]);
            RunEquations? start = startTrust is { } trust ? new(gram, sweep, problem, hypothesis, run.Key, trust) : null;
            for (int row = 0; row < unknowns; row++)
            {
                Gradient[row] += gram[innovationRow + row] - (start is null ? 0 : Symmetric.Dot(start.Responses[row], start.Gradient));
                for (int column = 0; column <= row; column++)
                {
                    Curvature[row, column] += gram[row * width + column]
                        - (start is null ? 0 : Symmetric.Dot(start.Responses[row], start.Couplings[column]));
                }
            }

            foreach (GramPiece piece in run)
            {
                ReadOnlySpan<double> ofStart = piece.Gram.AsSpan(innovationRow + unknowns, problem.Variables);
                for (int row = 0; row < unknowns; row++)
                {
                    PartGradients[piece.Part][row] += piece.Gram[innovationRow + row]
                        - (start is null ? 0 : Symmetric.Dot(start.Responses[row], ofStart));
                }
            }

            if (start is not null)
                _runs.Add(start);
        }
    }

    public Symmetric Curvature { get; private set; }

    /// <summary>The slope of the likelihood's logarithm.</summary>
    public double[] Gradient { get; private set; }

    /// <summary>What each part of the rows adds to <see cref="Gradient"/>.</summary>
    public double[][] PartGradients { get; }

    /// <summary>How far the cost would fall if only the first states moved.</summary>
    public double StartGain => _runs.Sum(run => Symmetric.Dot(run.Gradient, run.Step)) / 2;

    /// <summary>Adds the equations of another cost of the same values.</summary>
    public void Add(StepEquations other)
    {
        Curvature = Curvature.Plus(1, other.Curvature);
        for (int index = 0; index < Gradient.Length; index++)
            Gradient[index] += other.Gradient[index];
    }

    /// <summary>Takes out the last unknowns, which are factors on the gain, by letting them follow the others.</summary>
    public void EliminateGains(int count)
    {
        int[] kept = [.. Enumerable.Range(0, Gradient.Length - count)];
        int[] gains = [.. Enumerable.Range(kept.Length, count)];
        Symmetric.Factored factored = Curvature.Select(gains).PlusDiagonal(_ => GainWeight).Factorise();
        double[][] couplings = Array.ConvertAll(kept, row => Array.ConvertAll(gains, gain => Curvature[row, gain]));
        double[][] responses = factored.Solve(couplings);
        Curvature = Curvature.Select(kept);
        Gradient = Array.ConvertAll(kept, row => Gradient[row] - Symmetric.Dot(responses[row], Gradient.AsSpan(kept.Length)));
        foreach (int row in kept)
        {
            for (int column = 0; column <= row; column++)
                Curvature[row, column] -= Symmetric.Dot(responses[row], couplings[column]);
        }
    }

    /// <summary>How a run's first state moves with a step of the shared values, and a share of its own step.</summary>
    public double[] StartStep(int run, double[] step, double share) =>
        [.. _runs[run].Step.Select((own, variable) =>
            share * own - step.Select((change, row) => change * _runs[run].Responses[row][variable]).Sum())];

    private sealed class RunEquations
    {
        public RunEquations(double[] gram, SensitivitySweep sweep, FitProblem problem, Hypothesis hypothesis, int run, double trust)
        {
            int first = sweep.Unknowns;
            int[] variables = [.. Enumerable.Range(0, problem.Variables)];
            double[] weights = Array.ConvertAll(variables, variable => trust / Math.Pow(problem.StartDeviation(run, variable), 2));
            double Pull(int variable) => weights[variable] * (problem.FirstStates[run].Centre[variable] - hypothesis.Starts[run][variable]);

            Gradient =
                Array.ConvertAll(variables, variable => gram[(first + variables.Length) * sweep.Width + first + variable] + Pull(variable));
            Symmetric curvature = Symmetric.From(gram, sweep.Width, first, variables.Length).PlusDiagonal(variable => weights[variable]);
            foreach (int variable in variables)
            {
                // A value that presses on its bound is held there.
                double value = hypothesis.Starts[run][variable];
                if (value == (Gradient[variable] < 0 ? problem.Traits[variable].Lowest : problem.Traits[variable].Highest))
                    curvature[variable, variable] = 0;
            }

            Symmetric.Factored factored = curvature.Factorise();
            Step = factored.Solve(Gradient);
            double[] Coupling(int row) => Array.ConvertAll(variables, variable => gram[(first + variable) * sweep.Width + row]);

            Couplings = [.. Enumerable.Range(0, first).Select(Coupling)];
            Responses = factored.Solve(Couplings);
        }

        public double[] Gradient { get; }

        public double[] Step { get; }

        /// <summary>For each shared value, the curvature between it and each first value.</summary>
        public double[][] Couplings { get; }

        /// <summary>For each shared value, how far the best first state moves back when that value moves by one.</summary>
        public double[][] Responses { get; }
    }
}
