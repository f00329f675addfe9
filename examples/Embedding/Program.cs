using Embedding;
using MlDaFast;

const double TimeStep = 0.2;
const int HistoryRows = 5000;
const int LiveRows = 2000;
const int Leads = 50;

// Our model knows nothing of the air's drag, and the sensor sees only the position.
var model = new RungeKuttaModel<Beam>(new Beam(friction: 0.15, drag: 0), start: [1, 0], TimeStep, inputCount: 1);
var sensor = Measurement.Of(variables: [0], noise: 0.01);

// A simulation stands in for the apparatus. The force is ours to choose, so its future is known.
var apparatus = new RungeKuttaModel<Beam>(new Beam(friction: 0.15, drag: 0.1), start: [1, 0], TimeStep, inputCount: 1);
double[] force = [.. Enumerable.Range(0, HistoryRows + LiveRows + Leads).Select(row => 0.35 * Math.Cos(row * TimeStep))];
(Series truth, Series readings) = Simulation.Run(apparatus, sensor, force.Length, inputs: new Series(force, columns: 1));

// With no settings given, training chooses them all from the history.
var options = new TrainingOptions { Inputs = new Series(force.AsMemory(0, HistoryRows), columns: 1) };
TrainingResult trained = HybridTrainer.Train(model, sensor, readings.Slice(0, HistoryRows), options);
foreach (string note in trained.Notes)
    Console.WriteLine($"note: {note}");
foreach (LearntTerm term in trained.Terms)
    Console.WriteLine($"learnt: {term.Summary}");

Console.WriteLine($"Root mean square error in the position, {Leads} rows ahead, over {LiveRows} live cycles:");
RunLive("model alone", trained.Baseline);
RunLive("hybrid", trained.Hybrid);

void RunLive(string name, Forecaster forecaster)
{
    var forecast = new Series(Leads, model.Dimension);
    double squares = 0;
    long allocatedBefore = GC.GetAllocatedBytesForCurrentThread();
    for (int row = HistoryRows; row < HistoryRows + LiveRows; row++)
    {
        forecaster.Assimilate(readings[row], inputs: force.AsSpan(row, 1));
        forecaster.Forecast(forecast.Values, futureInputs: force.AsSpan(row + 1, Leads - 1));

        double error = forecast[Leads - 1][0] - truth[row + Leads][0];
        squares += error * error;
    }

    long allocated = GC.GetAllocatedBytesForCurrentThread() - allocatedBefore;
    Console.WriteLine($"  {name,-12} {Math.Sqrt(squares / LiveRows):F3}   ({allocated} bytes allocated)");
}
