using System.Numerics.Tensors;

namespace MlDaFast;

/// <summary>Fits a hybrid to analyses that were made elsewhere.</summary>
internal sealed class AnalysesFit
{
    private const int LongestTrial = 20;

    private readonly Series _analyses;
    private readonly TrainingOptions _options;
    private readonly ReadoutLearner _learner;
    private readonly TrainingFeed _feed;
    private readonly double[] _state;
    private readonly int _sync;

    public AnalysesFit(Model model, Series analyses, TrainingOptions options, Reservoir? reservoir)
    {
        ArgumentNullException.ThrowIfNull(model);
        ArgumentNullException.ThrowIfNull(analyses);
        HybridSettings given = options.Settings;
        (_analyses, _options, _state, _sync) = (analyses, options, new double[model.Dimension], given.Training.Sync ?? Defaults.Sync(analyses.Rows));
        Require.Length(analyses.Columns, model.Dimension, "Each row of the analyses");
        SettingsCheck.Check(given, model);
        HybridTrainer.RequireRows(analyses.Rows, _sync);
        TrainingJob.RequireInputs(model, options.Inputs, analyses.Rows);

        bool paper = given.Training.Method == TrainingMethod.Paper;
        HybridSettings sized = given with { Reservoir = given.Reservoir with { Size = reservoir?.Size ?? given.Reservoir.Size } };
        Settings = given with { Reservoir = Defaults.FillReservoir(sized, model, analyses.Rows) };
        Moments? inputScaling = paper || model.InputCount == 0 ? null : RunningMoments.Of(options.Inputs!);
        HybridLayout layout = HybridLayout.Draw(model, Settings, paper ? null : RunningMoments.Of(analyses, model), inputScaling);
        Require.Length(reservoir?.InputWeights.Columns ?? layout.DriveCount, layout.DriveCount, "Each row of the reservoir's input weights");
        _learner = new ReadoutLearner(layout with { Reservoir = reservoir ?? layout.Reservoir }, options.Backend);
        _feed = new TrainingFeed(_learner, options.Inputs, _sync);
    }

    /// <summary>The settings used, once <see cref="Fit"/> has run.</summary>
    public HybridSettings Settings { get; private set; }

    public HybridModel Fit()
    {
        double ridge = Settings.Training.Ridge ?? ChooseRidge();
        Feed(_analyses.Rows);
        if (_learner.Samples == 0)
            Require.Fail("No two consecutive rows of the analyses after training.sync are complete.");
        Settings = Settings with { Training = Settings.Training with { Ridge = ridge, Sync = _sync } };
        return _learner.Solve(ridge, Settings.Training.Correction ?? 1, _feed.Range);
    }

    private void Feed(int endRow)
    {
        while (_feed.Rows < endRow)
        {
            _options.Cancellation.ThrowIfCancellationRequested();
            if (_feed.Rows % 256 == 0)
                _options.Progress?.Report(new("training", (double)_feed.Rows / _analyses.Rows));
            _feed.Add(Take(_feed.Rows, out bool complete), complete);
        }
    }

    /// <summary>A row, or the last complete one if it has gaps.</summary>
    private double[] Take(int row, out bool complete)
    {
        if (complete = TensorPrimitives.IsFiniteAll<double>(_analyses[row]))
            _analyses[row].CopyTo(_state);
        return _state;
    }

    private double ChooseRidge()
    {
        int split = _analyses.Rows - (_analyses.Rows - _sync) / 5;
        Feed(split);
        return Defaults.Ridges.MinBy(ridge => _learner.TrySolve(ridge, 1, _feed.Range) is { } hybrid ? HeldOutError(hybrid, split) : double.MaxValue);
    }

    /// <summary>The mean logarithm of the error of short forecasts of the rows from <paramref name="split"/> on.</summary>
    private double HeldOutError(HybridModel hybrid, int split)
    {
        var run = new FreeRun(hybrid, 1, _options.Backend);
        var memory = new ReservoirBank(hybrid.Layout, 1, _options.Backend);
        memory.CopyFrom(_learner.Memory);
        int leads = Math.Min(LongestTrial, _analyses.Rows - split), every = Math.Max(leads, (_analyses.Rows - split) / 50);
        double total = 0;
        for (int row = split - 1; row + leads < _analyses.Rows; row++)
        {
            double[] state = Take(row, out bool complete);
            if (complete && (row + 1 - split) % every == 0 && TensorPrimitives.IsFiniteAll<double>(_analyses[row + leads]))
            {
                run.States.Fill(state);
                run.Memory!.CopyFrom(memory);
                for (int lead = 0; lead < leads; lead++)
                {
                    run.Inputs?.Fill(_options.Inputs![row + lead]);
                    run.Step();
                }

                double error = Enumerable.Range(0, state.Length)
                    .Average(i => Math.Pow((run.States[i][0] - _analyses[row + leads][i]) / hybrid.Range.Deviation[i], 2));
                total += Score.LogError(error);
            }

            memory.Follow(state, hybrid.InputCount > 0 ? _options.Inputs![row] : default);
        }

        return total;
    }
}
