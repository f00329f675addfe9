using System.Numerics.Tensors;
using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>Fits a hybrid to analyses that were made elsewhere.</summary>
internal sealed class AnalysesFit
{
    private const int LongestTrial = 20;
    private const int LeastRows = 10;

    private readonly Series _analyses;
    private readonly Recording _recording;
    private readonly TrainingOptions _options;
    private readonly ReadoutLearner _learner;
    private readonly TrainingFeed _feed;
    private readonly double[] _state;
    private readonly int _sync;

    /// <param name="model">The model.</param>
    /// <param name="analyses">The states.</param>
    /// <param name="recording">Their times and known inputs.</param>
    /// <param name="options">The settings.</param>
    /// <param name="reservoir">A reservoir to use in place of a random one.</param>
    public AnalysesFit(Model model, Series analyses, Recording recording, TrainingOptions options, Reservoir? reservoir)
    {
        ArgumentNullException.ThrowIfNull(analyses);
        HybridSettings given = options.Settings;
        _analyses = analyses;
        _recording = recording;
        _options = options;
        _state = new double[model.Dimension];
        _sync = given.Training.Sync ?? Defaults.Sync(recording.RunEnd(0));
        Require.Length(analyses.Columns, model.Dimension, "Each row of the analyses");
        Require.Length(analyses.Rows, recording.Rows, "Each column of the analyses");
        SettingsCheck.Check(given, model);
        RequireRows(analyses.Rows, _sync);
        RefuseWhatNeedsReadings(given.Training);

        bool paper = given.Training.Method == TrainingMethod.Paper;
        HybridSettings sized = given with { Reservoir = given.Reservoir with { Size = reservoir?.Size ?? given.Reservoir.Size } };
        Settings = given with { Reservoir = Defaults.FillReservoir(sized, model, analyses.Rows) };
        Moments? inputScaling = paper || model.InputCount == 0 ? null : RunningMoments.Of(recording.Inputs!);
        HybridLayout layout = HybridLayout.Draw(model, Settings, paper ? null : RunningMoments.Of(analyses, model), inputScaling);
        _learner = new ReadoutLearner(reservoir is null ? layout : layout with { Reservoir = Widen(reservoir, layout) }, options.Backend);
        _feed = new TrainingFeed(_learner, recording, _sync);
    }

    /// <summary>The settings used, once <see cref="Fit"/> has run.</summary>
    public HybridSettings Settings { get; private set; }

    public static void RequireRows(int rows, int sync)
    {
        if (rows < LeastRows)
            Require.Fail($"There are too few rows to train on: {rows}, where at least {LeastRows} are needed.");
        if (rows < (long)sync + LeastRows)
        {
            Require.Fail($"There are too few rows to train on: {rows}, "
                + $"where training.sync = {sync} needs at least {(long)sync + LeastRows}. "
                + "Give more rows, or lower training.sync.");
        }
    }

    public HybridModel Fit()
    {
        double ridge = Settings.Training.Ridge ?? ChooseRidge();
        Feed(_analyses.Rows);
        if (_learner.Samples == 0)
            Require.Fail("No two consecutive rows of the analyses after training.sync are complete.");
        Settings = Settings with { Training = Settings.Training with { Ridge = ridge, Sync = _sync } };
        return _learner.Solve(ridge, Settings.Training.Correction ?? 1, _feed.Range);
    }

    private static void RefuseWhatNeedsReadings(TrainingSettings given)
    {
        string? key = given switch
        {
            { Online: true } => "online",
            { Polynomial: > 0 } => "polynomial",
            { Terms: > 0 } => "terms",
            { Iterations: > 1 } => "iterations",
            _ => null,
        };
        if (key is not null)
        {
            Require.Fail($"training.{key} needs a filter's own analyses, and cannot go with states that are given. Remove it, "
                + "or train on readings.");
        }
    }

    /// <summary>
    /// The standardised form also feeds a constant, which a reservoir for the model's own inputs is given no weights from.
    /// </summary>
    private static Reservoir Widen(Reservoir reservoir, HybridLayout layout)
    {
        SparseMatrix weights = reservoir.InputWeights;
        if (layout.IsStandardised && weights.Columns == layout.DriveCount - 1)
            return new(reservoir.Adjacency, new SparseMatrix(layout.DriveCount, weights.RowStarts, weights.ColumnIndices, weights.Values));

        Require.Length(reservoir.InputWeights.Columns, layout.DriveCount, "Each row of the reservoir's input weights");
        return reservoir;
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
        return Defaults.Ridges.MinBy(
            ridge => _learner.TrySolve(ridge, 1, _feed.Range) is { } hybrid ? HeldOutError(hybrid, split) : double.MaxValue);
    }

    /// <summary>The mean logarithm of the error of short forecasts of the rows from <paramref name="split"/> on.</summary>
    private double HeldOutError(HybridModel hybrid, int split)
    {
        var run = new FreeRun(hybrid, 1, _options.Backend);
        ReservoirFollower follower = ReservoirFollower.For(hybrid, _options.Backend)!;
        follower.Memory.CopyFrom(_learner.Memory);
        int leads = Math.Min(LongestTrial, _analyses.Rows - split);
        int every = Math.Max(leads, (_analyses.Rows - split) / 50);
        double total = 0;
        for (int row = split - 1; row + leads < _analyses.Rows; row++)
        {
            double[] state = [.. Take(row, out bool complete)];
            bool hasEnd = row + leads < _recording.RunEnd(row) && TensorPrimitives.IsFiniteAll<double>(_analyses[row + leads]);
            if (complete && hasEnd && (row + 1 - split) % every == 0)
            {
                run.States.Fill(state);
                run.Memory!.CopyFrom(follower.Memory);
                for (int lead = 1; lead <= leads; lead++)
                {
                    run.Interval.Fill(_recording, row + lead);
                    run.Step();
                }

                double error = Enumerable.Range(0, state.Length)
                    .Average(i => Math.Pow((run.States[i][0] - _analyses[row + leads][i]) / hybrid.Range.Deviation[i], 2));
                total += Score.LogError(error);
            }

            if (_recording.StartsRun(row + 1))
                follower.Memory.Clear();
            else
                follower.Follow(state, Take(row + 1, out _), _recording, row + 1);
        }

        return total;
    }
}
