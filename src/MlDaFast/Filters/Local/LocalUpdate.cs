using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>One cycle of the LETKF: whitens the readings, then analyses this process's points run by run, on any threads.</summary>
internal sealed unsafe class LocalUpdate : IParallelWork
{
    private const int RunsPerItem = 8;
    private const int SlotsPerItem = 512;

    private readonly LocalReadings _readings;
    private readonly Domain _domain;
    private readonly RunAnalysis[] _analyses;
    private readonly int _lanes = Lanes512.IsSupported ? Lanes512.Count : PortableLanes.Count;
    private readonly int _firstColumn;
    private readonly int _columns;
    private readonly int _firstRow;
    private readonly int _runsPerRow;
    private readonly int _runs;
    private bool _whitening;
    private bool _blownUp;
    private double* _ensemble;
    private double* _predicted;
    private double* _reading;
    private int _variables;
    private double _inflation;

    public LocalUpdate(LocalReadings readings, Domain domain, int threads)
    {
        // A process owns a stretch of a line, or whole rows of a rectangle.
        Grid grid = readings.Grid;
        int points = domain.OwnedCount / grid.Fields;
        _readings = readings;
        _domain = domain;
        _columns = Math.Min(points, grid.Width);
        (_firstRow, _firstColumn) = Math.DivRem(domain.FirstOwned / grid.Fields, grid.Width);
        _runsPerRow = (_columns + _lanes - 1) / _lanes;
        _runs = points / _columns * _runsPerRow;

        int most = Enumerable.Range(0, _runs).Max(run => readings.MostNear(RunAt(run)));
        _analyses = [.. Enumerable.Range(0, Math.Min(threads, Items(_runs, RunsPerItem))).Select(RunAnalysis (_) =>
            Lanes512.IsSupported ? new RunAnalysis<Lanes512>(readings, most) : new RunAnalysis<PortableLanes>(readings, most))];
    }

    public void Update(Ensemble ensemble, Ensemble predicted, ReadOnlySpan<double> reading, double inflation)
    {
        fixed (double* ensembleValues = ensemble, predictedValues = predicted, readingValues = reading)
        {
            _ensemble = ensembleValues;
            _predicted = predictedValues;
            _reading = readingValues;
            _variables = ensemble.Variables;
            _inflation = inflation;
            _whitening = true;
            _blownUp = false;
            Workers.Run(this, Items(_readings.Count, SlotsPerItem), _analyses.Length);

            // Every process must fail together, as a filter may recover and go on.
            if (_domain.Sum(_blownUp ? 1 : 0) > 0)
                throw new NumericalException("The ensemble's predicted readings are not finite.");
            _whitening = false;
            Workers.Run(this, Items(_runs, RunsPerItem), _analyses.Length);
        }
    }

    void IParallelWork.Run(int item, int worker)
    {
        if (!_whitening)
        {
            for (int run = item * RunsPerItem; run < Math.Min((item + 1) * RunsPerItem, _runs); run++)
                _analyses[worker].Analyse(RunAt(run), _ensemble, _variables, _inflation);
        }
        else if (!_readings.Whiten(item * SlotsPerItem, Math.Min((item + 1) * SlotsPerItem, _readings.Count), _predicted, _reading))
        {
            _blownUp = true;
        }
    }

    private static int Items(int count, int perItem) => (count + perItem - 1) / perItem;

    private GridRun RunAt(int run)
    {
        (int row, int index) = Math.DivRem(run, _runsPerRow);
        return new(_firstColumn + index * _lanes, _firstRow + row, Math.Min(_lanes, _columns - index * _lanes));
    }
}
