// The cycle of live_cycle.c in C#, with the same arguments and output.
using System.Diagnostics;
using System.Globalization;
using System.Runtime.InteropServices;
using MlDaFast;
using MlDaFast.Files;

const int Batches = 20;

var model = TrainedModel.Load(args[0]);
ReadOnlySpan<double> readings = MemoryMarshal.Cast<byte, double>(File.ReadAllBytes(args[1]));
int leads = int.Parse(args[2], CultureInfo.InvariantCulture);
model.KeepOnly(ForecastScheme.Hybrid);
Predictor predictor = model.CreatePredictor(leads, new() { Quantiles = [0.05, 0.95] });

int rows = readings.Length / Batches;
double least = double.PositiveInfinity;
long allocated = 0;
for (int batch = 0; batch < Batches; batch++)
{
    long before = GC.GetAllocatedBytesForCurrentThread();
    long began = Stopwatch.GetTimestamp();
    for (int row = batch * rows; row < (batch + 1) * rows; row++)
    {
        model.Assimilate(readings.Slice(row, 1));
        predictor.Forecast();
    }

    least = Math.Min(least, Stopwatch.GetElapsedTime(began).TotalSeconds / rows);
    allocated += GC.GetAllocatedBytesForCurrentThread() - before;
}

Console.WriteLine($"{least} {allocated}");
