using System.Diagnostics;

namespace MlDaFast.Scaling;

/// <summary>Trains a shared-readout hybrid on a Lorenz 96 ring with the wrong forcing, then times its filter's cycles.</summary>
/// <param name="TrainSeconds">The whole of training, from the first state to the forecaster.</param>
/// <param name="CycleSeconds">The median time of one row: the hybrid steps every member, and the LETKF analyses them.</param>
/// <param name="PeakBytes">The process's peak resident memory, data included.</param>
/// <param name="Error">The last analysis's root-mean-square error.</param>
/// <param name="Halo">The variables that a rank holds beyond its own.</param>
/// <param name="RollCalls">The global sums in one cycle.</param>
/// <param name="BytesSent">What one rank sends to its neighbours in one cycle.</param>
/// <param name="Library">The MPI library, if there is one.</param>
internal sealed record Trial(
    double TrainSeconds, double CycleSeconds, long PeakBytes, double Error, int Halo, double RollCalls, double BytesSent, string? Library)
{
    private const int TrainingRows = 24;
    private const int Cycles = 9;
    private const double NoiseDeviation = 0.5;

    private static readonly HybridSettings s_settings = new()
    {
        Filter = new() { Members = 20, Inflation = 1.2, Localization = 7.3 },
        Reservoir = new() { Size = 32, Patch = 4, Halo = 4, Shared = true, InputScale = 0.5, SpectralRadius = 0.6 },
        Training = new() { Method = TrainingMethod.Paper, Sync = 8, Ridge = 1e-2, Cycling = Cycling.Hybrid },
    };

    public static Trial Measure(int size, Backend backend, MpiJob? job)
    {
        Model model = new Lorenz96(size, forcing: 7);
        Measurement measurement = Measurement.Of([.. Enumerable.Range(0, size)], NoiseDeviation);
        (Series readings, double[] lastTruth) = Simulate(size);
        Subdomain? part = job?.Split(model, measurement, s_settings);
        (model, measurement, readings) = part is null
            ? (model, measurement, readings)
            : (part.Model, part.Measurement, part.SelectReadings(readings));

        var options = new TrainingOptions { Settings = s_settings, Backend = backend };
        long began = Stopwatch.GetTimestamp();
        Forecaster hybrid = HybridTrainer.Train(model, measurement, readings.Slice(0, TrainingRows), options).Hybrid;
        double training = Stopwatch.GetElapsedTime(began).TotalSeconds;

        (long RollCalls, long BytesSent) before = job?.Communicator.Traffic ?? default;
        double[] cycles = new double[Cycles];
        for (int cycle = 0; cycle < Cycles; cycle++)
        {
            began = Stopwatch.GetTimestamp();
            hybrid.Assimilate(readings[TrainingRows + cycle]);
            cycles[cycle] = Stopwatch.GetElapsedTime(began).TotalSeconds;
        }

        (long RollCalls, long BytesSent) after = job?.Communicator.Traffic ?? default;
        double[] mean = part?.Gather(hybrid.Filter.Mean) ?? hybrid.Filter.Mean.ToArray();
        double error = Math.Sqrt(mean.Zip(lastTruth, (value, truth) => (value - truth) * (value - truth)).Sum() / size);
        if (error > NoiseDeviation)
        {
            throw new InvalidOperationException(
                $"The analysis error is {error}, above the noise, so this would time a filter that does not work.");
        }

        using Process self = Process.GetCurrentProcess();
        return new(
            training, cycles.Order().ElementAt(Cycles / 2), self.PeakWorkingSet64, error, model.Dimension - size / (job?.Ranks ?? 1),
            (double)(after.RollCalls - before.RollCalls) / Cycles, (double)(after.BytesSent - before.BytesSent) / Cycles, job?.Library);
    }

    private static (Series Readings, double[] LastTruth) Simulate(int size)
    {
        var truth = new Lorenz96(size);
        Ensemble state = new(size, 1);
        Stepper stepper = truth.CreateStepper(1);
        Series readings = new(TrainingRows + Cycles, size);
        var random = new Random(1);
        double[] values = new double[size];
        truth.GetStart(values, seed: 1);
        state.Fill(values);
        for (int row = 0; row < readings.Rows; row++)
        {
            stepper.Step(state);
            state.GetMember(0, values);
            for (int i = 0; i < size; i++)
            {
                readings[row][i] =
                    values[i] + NoiseDeviation * Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * double.CosPi(2 * random.NextDouble());
            }
        }

        return (readings, values);
    }
}
