using System.Numerics.Tensors;
using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>Drives the reservoirs with a sequence of analyses, and regresses each analysis on the features of the one before.</summary>
internal sealed class ReadoutLearner : ReservoirFollower
{
    private readonly double[] _forecast;
    private readonly double[] _target;
    private readonly SampleGroups _groups;
    private readonly RidgeRegression[] _regressions;

    public ReadoutLearner(HybridLayout layout, Backend backend)
        : base(layout, backend, followsModel: true)
    {
        _forecast = new double[layout.Model.Dimension];
        _target = new double[layout.Model.Dimension];
        _groups = new(layout, backend);
        _regressions = _groups.Readouts;
    }

    /// <summary>The rows learnt from since the last <see cref="Forget"/> of everything.</summary>
    public long Samples { get; private set; }

    /// <summary>Follows the way from the row before <paramref name="row"/> to that row, and learns what the model missed on it.</summary>
    public void Learn(ReadOnlySpan<double> state, ReadOnlySpan<double> next, Recording recording, int row)
    {
        Interval.Fill(recording, row);
        Learn(state, next);
    }

    /// <summary>The same over the interval of the first member.</summary>
    public void Learn(ReadOnlySpan<double> state, ReadOnlySpan<double> next, StepInterval interval)
    {
        interval.ShareFirstWith(Interval);
        Learn(state, next);
    }

    public void Forget(double factor)
    {
        foreach (RidgeRegression regression in _regressions)
            regression.Forget(factor);

        Samples = factor == 0 ? 0 : Samples;
    }

    /// <summary>Pools a shared readout's samples over the processes. Call it once, after the last sample.</summary>
    public void Reduce()
    {
        if (Layout.Shared)
            Layout.Model.Domain.Sum(_regressions[0].Gram);
    }

    /// <summary>Writes the readouts, times <paramref name="correction"/>. False if one does not factorise; that one is untouched.</summary>
    public bool TrySolve(double ridge, double correction, Span<double> readouts, bool inPlace = false)
    {
        bool solved = true;
        for (int i = 0; i < _regressions.Length; i++)
        {
            Span<double> readout = readouts.Slice(i * Layout.ReadoutLength, Layout.ReadoutLength);
            if (inPlace ? _regressions[i].TrySolveInPlace(ridge, readout) : _regressions[i].TrySolve(ridge, readout))
                TensorPrimitives.Multiply(readout, correction, readout);
            else
                solved = false;
        }

        return Layout.Model.Domain.Sum(solved ? 0 : 1) == 0;
    }

    public HybridModel? TrySolve(double ridge, double correction, Moments range, bool inPlace = false)
    {
        var hybrid = new HybridModel(Layout, new double[Require.ArrayLength((long)Layout.ReadoutCount * Layout.ReadoutLength)], range);
        return TrySolve(ridge, correction, hybrid.MutableReadout, inPlace) ? hybrid : null;
    }

    /// <summary>Solving <paramref name="inPlace"/> saves memory, and uses up the samples.</summary>
    /// <exception cref="NumericalException">The Gram matrix does not factorise.</exception>
    public HybridModel Solve(double ridge, double correction, Moments range, bool inPlace = false) =>
        TrySolve(ridge, correction, range, inPlace) ?? throw RidgeRegression.NotFactorised(Layout.FeatureCount, ridge);

    public void ExportSamples(Snapshot snapshot)
    {
        for (int i = 0; i < _regressions.Length; i++)
            snapshot.Add($"gram{i}", _regressions[i].Export());
    }

    public void ImportSamples(Snapshot snapshot)
    {
        for (int i = 0; i < _regressions.Length; i++)
            _regressions[i].Import(snapshot.Array($"gram{i}", snapshot.Array($"gram{i}").Length));
    }

    private void Learn(ReadOnlySpan<double> state, ReadOnlySpan<double> next)
    {
        bool isOneStep = Interval.Length[0] == Layout.Model.TimeStep;
        if (!(isOneStep ? Path.TryForecast(state, Interval, _forecast) : Path.TryBegin(state, Interval, next)))
        {
            Memory.Follow(state, Path.InputsOf(Interval));
            return;
        }

        Samples++;
        if (isOneStep)
        {
            AddSamples(state, Path.InputsOf(Interval), next, weight: 1, ticks: true);
            return;
        }

        // A short piece shows the drift less surely, so it weighs as much as it lasts.
        ReservoirClock clock = Path.Clock;
        while (Path.MoveNext() && Path.TryForecast(Path.State, clock.Ahead, _forecast))
        {
            TensorPrimitives.Add(_forecast, Path.Drift, _target);
            _forecast.AsSpan(Layout.Model.OwnDimension).CopyTo(_target.AsSpan(Layout.Model.OwnDimension));
            double weight = Math.Sqrt(clock.Piece.Length[0] / Layout.Model.TimeStep);
            AddSamples(Path.State, Path.InputsOf(clock.Piece), _target, weight, clock.Ticks[0]);
        }
    }

    private unsafe void AddSamples(
        ReadOnlySpan<double> state, ReadOnlySpan<double> inputs, ReadOnlySpan<double> next, double weight, bool ticks)
    {
        fixed (double* before = state, known = inputs, after = next)
            StructWork.Run(new Sampling(this, before, known, after, weight, ticks), _groups.Count, Math.Min(Memory.Threads, _groups.Count));

        _groups.EndRow();
    }

    private void AddSamples(int group, int worker, in Drive drive, ReadOnlySpan<double> next, double weight, bool ticks)
    {
        for (int patch = _groups.First(group), end = _groups.First(group + 1); patch < end; patch++)
        {
            // The sample's place is taken first, so that it reaches the cache while the reservoir steps.
            bool isCounted = !Layout.Shared || Layout.Patches.Owns(patch);
            Span<double> sample = isCounted ? _groups.NextSample(group, patch) : default;
            ReadOnlySpan<double> direct = Memory.Advance(patch, worker, drive);
            if (isCounted)
                Write(sample, patch, direct, next, weight);

            if (!ticks)
                Memory.KeepOnly(patch, worker, [false]);
        }
    }

    private void Write(Span<double> sample, int patch, ReadOnlySpan<double> direct, ReadOnlySpan<double> next, double weight)
    {
        Memory[patch].CopyTo(sample);
        direct.CopyTo(sample[Layout.Reservoir.Size..]);
        int column = Layout.FeatureCount;
        foreach (int variable in Layout.Patches.Outputs(patch))
        {
            sample[column++] = Layout.IsIncrement(variable)
                ? StateSpace.Wrap(next[variable] - _forecast[variable], Layout.PeriodOf(variable)) / Layout.ScaleOf(variable)
                : next[variable];
        }

        if (weight != 1)
            TensorPrimitives.Multiply(sample, weight, sample);
    }

    private readonly unsafe struct Sampling(ReadoutLearner learner, double* state, double* inputs, double* next, double weight, bool ticks)
        : IParallelWork
    {
        public void Run(int item, int worker)
        {
            Model model = learner.Layout.Model;
            var drive = new Drive(new(state, model.Dimension), learner._forecast, new(inputs, model.InputCount), 1);
            learner.AddSamples(item, worker, drive, new(next, model.Dimension), weight, ticks);
        }
    }
}
