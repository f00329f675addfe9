namespace MlDaFast.Tests;

public class AnalysisTests
{
    private const double Inflation = 1.25;

    public static TheoryData<int, int, int> Shapes => new()
    {
        { 1, 1, 2 }, { 3, 1, 15 }, { 5, 3, 20 }, { 9, 9, 9 }, { 4, 21, 5 }, { 12, 8, 9 }, { 12, 17, 16 }, { 3, 2, 2 },
    };

    [Theory]
    [MemberData(nameof(Shapes))]
    public void The_ETKF_has_the_Kalman_filters_mean_and_covariance(int variables, int readings, int members)
    {
        foreach (Linear problem in Linear.Kinds(variables, readings, noise: 0.5))
        {
            foreach (Backend backend in (Backend[])[Backend.Simd, Backend.Reference])
            {
                // One analysis object meets every pattern of gaps, as it keeps the noise's factor between them.
                var etkf = new Etkf(problem.Measurement, members, backend);
                foreach (double[] reading in Patterns(readings))
                    problem.Compare(etkf, reading, 1e-11, covarianceToo: true);
            }
        }
    }

    [Theory]
    [InlineData(1e6, 1e-12)]
    [InlineData(1e-3, 1e-8)]
    [InlineData(1e-5, 1e-8)]
    [InlineData(1e-8, 1e-8)]
    public void That_holds_however_precise_the_sensors(double noise, double tolerance)
    {
        foreach ((int variables, int readings, int members) in ((int, int, int)[])[(4, 1, 9),
            (6, 3, 20), (6, 5, 7), (9, 12, 5), (2, 6, 20)])
        {
            foreach (Linear problem in Linear.Kinds(variables, readings, noise))
            {
                double[] reading = problem.ReadingNear(Sample.Ensemble(variables, members, seed: 1));
                problem.Compare(new Etkf(problem.Measurement, members), reading, tolerance, covarianceToo: true);
                problem.Compare(new StochasticEnkf(problem.Measurement, members), reading, tolerance, covarianceToo: false);
            }
        }
    }

    [Theory]
    [MemberData(nameof(Shapes))]
    public void The_stochastic_filter_has_the_Kalman_filters_mean(int variables, int readings, int members)
    {
        foreach (Linear problem in Linear.Kinds(variables, readings, noise: 0.5))
        {
            var filter = new StochasticEnkf(problem.Measurement, members);
            foreach (double[] reading in Patterns(readings))
                problem.Compare(filter, reading, 1e-11, covarianceToo: false);
        }
    }

    [Fact]
    public void The_stochastic_filter_has_its_covariance_on_average()
    {
        const int Members = 12;
        const int Draws = 1500;
        Linear problem = Linear.Kinds(3, 2, noise: 1).Last();
        var filter = new StochasticEnkf(problem.Measurement, Members);
        Ensemble background = Sample.Ensemble(3, Members, seed: 1);
        var expected = new Kalman(background, Inflation);
        expected.Update(problem.Matrix, problem.Measurement.Noise, [1, 2]);

        double[][] draws = [.. Enumerable.Range(0, Draws).Select(seed => new Kalman(Analyse(filter, background, [1, 2], seed)).Covariance)];
        Check.Close(expected.Covariance, [.. Enumerable.Range(0, 9).Select(entry => draws.Average(draw => draw[entry]))], 0.015);
    }

    [Fact]
    public void The_vector_kernels_match_the_reference_member_for_member_at_awkward_sizes()
    {
        var random = new SeededRandom(1);
        foreach (int members in (int[])[2, 3, 7, 8, 9, 15, 16, 17, 24, 33])
        {
            foreach (int readings in (int[])[1, 2, 7, 8, 9, 17, 35])
            {
                Ensemble background = Sample.Ensemble(1 + random.NextIndex(70), members, random.NextSeed());
                Measurement sensors = Linear.Kinds(background.Variables, readings, noise: 0.7).ElementAt(random.NextIndex(3)).Measurement;
                double[] reading = Patterns(readings).ElementAt(random.NextIndex(2));
                foreach (bool stochastic in (bool[])[false, true])
                {
                    Analysis On(Backend backend) =>
                        stochastic ? new StochasticEnkf(sensors, members, backend) : new Etkf(sensors, members, backend);
                    Check.Close(Analyse(On(Backend.Reference), background, reading), Analyse(On(Backend.Simd), background, reading), 1e-10);
                }
            }
        }
    }

    [Theory]
    [InlineData(1, 0.5)]
    [InlineData(5, 0.5)]
    [InlineData(30, 0.5)]
    [InlineData(5, 1e-7)]
    public void An_analysis_allocates_nothing(int readings, double noise)
    {
        Measurement sensors = Linear.Kinds(6, readings, noise).Last().Measurement;
        Ensemble background = Sample.Ensemble(6, 12, seed: 1), ensemble = background.Copy(),
            predicted = Sample.Ensemble(readings, 12, seed: 2);
        double[][] patterns = [.. Patterns(readings)];
        foreach (Analysis analysis in (Analysis[])[new Etkf(sensors, 12),
            new StochasticEnkf(sensors, 12), new Etkf(sensors, 12, Backend.Reference)])
        {
            Check.NoAllocation(() =>
            {
                background.CopyTo(ensemble);
                foreach (double[] reading in patterns)
                    analysis.Update(ensemble, predicted, reading, Inflation);
            }, repeats: 3);
        }
    }

    private static Ensemble Analyse(Analysis analysis, Ensemble background, double[] reading, long seed = 0)
    {
        Ensemble ensemble = background.Copy();
        analysis.Update(
            ensemble, new Sensor(analysis.Measurement, ensemble.Variables, ensemble.Members).Predict(ensemble), reading, Inflation, seed);
        return ensemble;
    }

    /// <summary>All present, two different gaps of one size, and none present.</summary>
    private static IEnumerable<double[]> Patterns(int readings)
    {
        double[] values = Sample.Normal(readings, seed: 3);
        yield return values;
        yield return [.. values.Select((value, i) => i % 3 == 1 ? double.NaN : value)];
        yield return [.. values.Select((value, i) => i % 3 == 0 && i + 1 < readings ? double.NegativeInfinity : value)];
        yield return [.. values.Select(_ => double.NaN)];
        yield return values;
    }

    private sealed record Linear(Measurement Measurement, double[,] Matrix)
    {
        /// <summary>Selected variables, a matrix given as a function, and a matrix with correlated noise.</summary>
        public static IEnumerable<Linear> Kinds(int variables, int readings, double noise)
        {
            int[] selected = [.. Enumerable.Range(0, readings).Select(i => (5 * i + 1) % variables)];
            double[] entries = Sample.Normal(readings * variables, seed: 2);
            double[] deviations = [.. selected.Select((_, i) => noise * (1 + i % 3))];
            double[,] matrix = Table(readings, variables, (i, j) => entries[i * variables + j]);
            void Multiply(ReadOnlySpan<double> state, Span<double> reading)
            {
                for (int i = 0; i < readings; i++)
                    reading[i] = System.Numerics.Tensors.TensorPrimitives.Dot(entries.AsSpan(i * variables, variables), state);
            }

            double[,] covariance = Table(readings, readings, (i, j) => deviations[i] * deviations[j] * Math.Pow(0.6, Math.Abs(i - j)));
            yield return new(
                Measurement.Of(selected, Noise.Independent(deviations)), Table(readings, variables, (i, j) => selected[i] == j ? 1 : 0));
            yield return new(Measurement.Nonlinear(readings, Multiply, noise), matrix);
            yield return new(Measurement.Linear(matrix, Noise.Correlated(covariance)), matrix);
        }

        /// <summary>A reading of the first member, with the sensors' own noise.</summary>
        public double[] ReadingNear(Ensemble ensemble)
        {
            Ensemble predicted = new Sensor(Measurement, ensemble.Variables, ensemble.Members).Predict(ensemble);
            return [.. Sample.Normal(Measurement.Count, seed: 4)
                .Select((draw, i) => predicted[i][0] + Measurement.Noise.Deviation(i) * draw)];
        }

        public void Compare(Analysis analysis, double[] reading, double tolerance, bool covarianceToo)
        {
            Ensemble background = Sample.Ensemble(Matrix.GetLength(1), analysis.Members, seed: 1);
            var expected = new Kalman(background, reading.Any(double.IsFinite) ? Inflation : 1);
            expected.Update(Matrix, Measurement.Noise, reading);
            var actual = new Kalman(Analyse(analysis, background, reading));
            Check.Close(expected.Mean, actual.Mean, tolerance);
            if (covarianceToo)
                Check.Close(expected.Covariance, actual.Covariance, tolerance);
        }

        private static double[,] Table(int rows, int columns, Func<int, int, double> entry)
        {
            var table = new double[rows, columns];
            for (int i = 0; i < rows * columns; i++)
                table[i / columns, i % columns] = entry(i / columns, i % columns);
            return table;
        }
    }
}
