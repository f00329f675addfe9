namespace MlDaFast;

/// <summary>A model's states along a recording: how far they move in a row, and which rows an integrator should be tried on.</summary>
internal sealed class StatePath
{
    private const int EvenSamples = 24;
    private const int FastestSamples = 8;

    /// <summary>The rows that a model is followed for, or that are surveyed, and the values that a field may take for it.</summary>
    private const int MostRows = 2000;
    private const int MostValues = 1 << 18;

    private readonly Model _model;
    private readonly Recording _recording;
    private readonly Series _states;
    private readonly int[] _rows;

    public StatePath(Model model, Recording recording, Series states)
    {
        _model = model;
        _recording = recording;
        _states = states;
        int end = Math.Min(states.Rows, recording.Rows);
        int[] usable = [.. Enumerable.Range(0, end).Where(row => !recording.StartsRun(row) && IsFinite(row - 1) && IsFinite(row))];
        _rows = Spread(usable, RowsFor(model));
        Changes = new double[model.OwnDimension];
        for (int variable = 0; variable < Changes.Length; variable++)
            Changes[variable] = RootMeanSquare(Array.ConvertAll(_rows, row => ChangeAt(row, variable)));
    }

    /// <summary>Each variable's root-mean-square change in a row.</summary>
    public double[] Changes { get; }

    /// <summary>The most rows that <see cref="Follow"/> takes.</summary>
    public static int RowsFor(Model model) => Math.Clamp(MostValues / model.Dimension, 4, MostRows);

    /// <summary>The model's own accurate path over the first rows, up to where it can no longer be followed.</summary>
    /// <param name="model">The model.</param>
    /// <param name="recording">Gives the times and the known inputs.</param>
    /// <param name="start">The first state of each run; if empty, the model's own.</param>
    public static Series Follow(Model model, Recording recording, ReadOnlySpan<double> start)
    {
        var path = new Series(Math.Clamp(recording.Rows, 1, RowsFor(model)), model.Dimension);
        if (start.IsEmpty)
            model.GetStart(path[0]);
        else
            start.CopyTo(path[0]);

        var run = new CheckedRun(model, Integrator.Automatic, new(IntegratorKind.RungeKutta, 1), changes: null, Backend.Simd);
        var state = new Ensemble(model.Dimension, 1);
        var interval = new StepInterval(model, 1);
        for (int row = 1; row < path.Rows; row++)
        {
            state.Fill(path[recording.StartsRun(row) ? 0 : row - 1]);
            interval.Fill(recording, row);
            bool isFollowed = run.TryAdvance(state, interval);
            state.GetMember(0, path[row]);
            if (!isFollowed)
                return path.Slice(0, row);
        }

        return path;
    }

    /// <summary>Of the finite values; 0 if there are none.</summary>
    public static double RootMeanSquare(ReadOnlySpan<double> values)
    {
        double length = 0;
        int count = 0;
        foreach (double value in values)
        {
            length = double.IsFinite(value) ? double.Hypot(length, value) : length;
            count += double.IsFinite(value) ? 1 : 0;
        }

        return length / Math.Sqrt(Math.Max(count, 1));
    }

    /// <summary>The default tolerance of a variable. It has a floor well above rounding, for one that is at rest.</summary>
    public static double ToleranceFor(double change, double size) => StepSamples.RelativeTolerance * change + 1e-9 * size + 1e-100;

    /// <summary>Rows spread evenly along the path, and those where it moves fastest. Null if it has no step.</summary>
    public StepSamples? Sample(ReadOnlySpan<double> givenTolerances)
    {
        if (_rows.Length == 0)
            return null;

        var tolerances = new double[Changes.Length];
        for (int variable = 0; variable < tolerances.Length; variable++)
        {
            double size = _rows.Max(row => Math.Abs(_states[row][variable]));
            double floor = ToleranceFor(0, size);
            tolerances[variable] = variable < givenTolerances.Length && givenTolerances[variable] > 0
                ? Math.Clamp(givenTolerances[variable], floor, floor + Changes[variable])
                : ToleranceFor(Changes[variable], size);
        }

        double SpeedAt(int row) => Enumerable.Range(0, tolerances.Length).Max(variable => ChangeAt(row, variable) / tolerances[variable]);
        IEnumerable<int> fastest = _rows.OrderByDescending(SpeedAt).Take(FastestSamples);
        int[] rows = Spread([.. Spread(_rows, EvenSamples).Union(fastest)], Math.Max(4, MostValues / 8 / _model.Dimension));
        var interval = new StepInterval(_model, 1);
        return new(_model, Array.ConvertAll(rows, row => (StateAt(row - 1), interval.Describe(_recording, row).ToArray())), tolerances);
    }

    private static int[] Spread(int[] rows, int most) =>
        rows.Length <= most ? rows : [.. Enumerable.Range(0, most).Select(index => rows[(long)index * rows.Length / most])];

    private bool IsFinite(int row) => System.Numerics.Tensors.TensorPrimitives.IsFiniteAll<double>(_states[row][.._model.OwnDimension]);

    private double[] StateAt(int row) => [.. _states[row][.._model.OwnDimension], .. new double[_model.Dimension - _model.OwnDimension]];

    private double ChangeAt(int row, int variable)
    {
        double change = _states[row][variable] - _states[row - 1][variable];
        double? period = _model.Traits.HasPeriods ? _model.TraitsOf(variable).Period : null;
        return Math.Abs(period is null ? change : Math.IEEERemainder(change, period.Value));
    }
}
