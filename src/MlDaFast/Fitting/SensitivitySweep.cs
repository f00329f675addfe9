using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>
/// The Gram matrix of the weighted derivatives of some consecutive predictions, with their innovations as one more column.
/// </summary>
/// <param name="Run">The run that they are of.</param>
/// <param name="Part">The part of the recording that they lie in.</param>
/// <param name="Gram">Its lower triangle, in rows of <see cref="SensitivitySweep.Width"/>.</param>
internal sealed record GramPiece(int Run, int Part, double[] Gram);

/// <summary>
/// Carries derivatives forward along a trace, through each step and each gain, and sums them into Gauss–Newton's equations.
/// Its columns are the parameters, each term's values, any factors on the gain, the run's first state, and the innovation.
/// </summary>
internal sealed unsafe class SensitivitySweep
{
    private const int BlockRows = 128;

    /// <summary>What a filter has forgotten decays without end, and denormal numbers are slow.</summary>
    private const double Negligible = 1e-120;

    private readonly Trace _trace;
    private readonly Term[] _terms;
    private readonly TermPoints? _points;
    private readonly int _variables;
    private readonly int _parameters;
    private readonly int _stride;
    private readonly int _gainColumns;
    private readonly DenseSolver _solver;
    private readonly AlignedBuffer _matrices;
    private readonly AlignedBuffer _samples;
    private readonly AlignedBuffer _solverWorkspace;
    private readonly double[] _slopes;
    private int _sampleCount;

    /// <param name="trace">The pass.</param>
    /// <param name="terms">The terms to differentiate by. One that was not in the pass must have no weight.</param>
    /// <param name="points">Where they are evaluated; null if there are none.</param>
    /// <param name="freesGain">Whether each variable has a column for a factor on its gain, which stands for the fitted noise.</param>
    public SensitivitySweep(Trace trace, Term[] terms, TermPoints? points, bool freesGain = false)
    {
        _trace = trace;
        _terms = terms;
        _points = points;
        _variables = trace.Problem.Variables;
        _parameters = trace.Problem.Family.Parameters.Count;
        _stride = trace.Problem.Stride;
        _gainColumns = freesGain ? _variables : 0;
        _solver = (trace.Problem.Backend.IsReference ? Backend.Reference : Backend.Simd).Solver;
        Unknowns = _parameters + terms.Sum(term => term.Values.Length) + _gainColumns;
        Width = AlignedBuffer.Pad(Unknowns + _variables + 1);
        _matrices = new AlignedBuffer((2L * _variables + 1) * Width);
        _samples = new AlignedBuffer((long)BlockRows * Width);
        _solverWorkspace = new AlignedBuffer(_solver.WorkspaceLength(Width, 1));
        _slopes = new double[terms.Select(term => term.Values.Length).DefaultIfEmpty().Max()];
    }

    /// <summary>The columns that all runs share.</summary>
    public int Unknowns { get; }

    public int Width { get; }

    /// <summary>A factor on every update's weight.</summary>
    public double Weight { get; init; } = 1;

    /// <summary>Sums separately over each of <paramref name="parts"/> equal parts of the rows, and as a rule over each run too.</summary>
    public List<GramPiece> Run(int parts = 1, bool separatesRuns = true)
    {
        Recording recording = _trace.Problem.Recording;
        _trace.Problem.Cancellation.ThrowIfCancellationRequested();
        List<GramPiece> pieces = [];
        fixed (double* matrices = _matrices, allDerivatives = _trace.StepDerivatives, updateRows = _trace.UpdateRows)
        {
            foreach ((int run, int first) in recording.RunStarts.Index())
            {
                double* current = matrices;
                double* next = matrices + _variables * Width;
                Start(run, current);
                for (int row = first, end = recording.RunEnd(first), partEnd = first; row < end; row++)
                {
                    if (row == partEnd)
                    {
                        Flush(pieces);
                        int part = (int)((long)row * parts / recording.Rows);
                        partEnd = (int)(((part + 1L) * recording.Rows + parts - 1) / parts);
                        if (separatesRuns || pieces.Count == 0 || pieces[^1].Part != part)
                            pieces.Add(new(run, part, new double[Width * Width]));
                    }

                    if (row > first)
                    {
                        Step(row, allDerivatives + (long)row * _variables * _stride, current, next);
                        double* stepped = next;
                        next = current;
                        current = stepped;
                    }

                    for (int index = _trace.FirstUpdate(row); index < _trace.UpdateEnds[row]; index++)
                    {
                        if (_sampleCount == BlockRows)
                            Flush(pieces);

                        Correct(_trace.Updates[index], updateRows + 2L * index * _stride, current, matrices + 2 * _variables * Width);
                    }
                }
            }
        }

        Flush(pieces);
        return pieces;
    }

    private void Start(int run, double* sensitivities)
    {
        _matrices.Span.Clear();
        for (int variable = 0; variable < _variables; variable++)
            sensitivities[variable * Width + Unknowns + variable] = double.IsNaN(_trace.Problem.FirstStates[run].Spreads[variable]) ? 1 : 0;
    }

    /// <summary>
    /// A term acts throughout the step. By the trapezoid rule, that is half at each end, and needs no further step of the model.
    /// </summary>
    private void Step(int row, double* derivatives, double* current, double* next)
    {
        double half = _trace.Problem.Intervals[row][1] / 2;
        if (_points is not null)
            AddTerms(_points.Before(row), half, current);

        MatrixProduct.Multiply(new(derivatives, _stride), current, next, _variables, _variables, Width);
        if (_points is not null)
            AddTerms(_points.After(row), half, next);

        for (int variable = 0; _parameters > 0 && variable < _variables; variable++)
        {
            for (int parameter = 0; parameter < _parameters; parameter++)
                next[variable * Width + parameter] += derivatives[variable * _stride + _variables + parameter];
        }
    }

    private void AddTerms(ReadOnlySpan<double> point, double time, double* sensitivities)
    {
        int column = _parameters;
        foreach (Term term in _terms)
        {
            Span<double> slopes = _slopes.AsSpan(0, term.Values.Length);
            var row = new Span<double>(sensitivities + term.Equation * Width + column, slopes.Length);
            term.Differentiate(point, slopes);
            if (slopes.Length == 1)
                row[0] += time * slopes[0];
            else
                System.Numerics.Tensors.TensorPrimitives.MultiplyAdd(slopes, time, row, row);

            column += slopes.Length;
        }
    }

    private void Correct(in Update update, double* slope, double* sensitivities, double* prediction)
    {
        double* gain = slope + _stride;
        PaddedRows.Combine(slope, sensitivities, _variables, prediction, Width);
        for (int parameter = 0; parameter < _parameters; parameter++)
            prediction[parameter] += slope[_variables + parameter];
        for (int variable = 0; variable < _variables; variable++)
            PaddedRows.MultiplyAdd(-gain[variable], prediction, sensitivities + variable * Width, sensitivities + variable * Width, Width);
        for (int variable = 0; variable < _gainColumns; variable++)
            sensitivities[variable * Width + Unknowns - _gainColumns + variable] += gain[variable] * update.Innovation;
        if (update.Weight == 0)
            return;

        fixed (double* samples = _samples)
        {
            double* sample = samples + _sampleCount++ * Width;
            double root = Math.Sqrt(Weight * update.Weight);
            PaddedRows.ScaleAndShift(root, prediction, 0, sample, Width);
            sample[Unknowns + _variables] = root * update.Innovation;
        }
    }

    private void Flush(List<GramPiece> pieces)
    {
        if (_sampleCount > 0)
            _solver.AddGram(_samples.Span[..(_sampleCount * Width)], Width, pieces[^1].Gram, _solverWorkspace.Span);

        _sampleCount = 0;
        foreach (ref double value in _matrices.Span)
            value = Math.Abs(value) < Negligible ? 0 : value;
    }
}
