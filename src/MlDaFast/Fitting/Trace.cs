namespace MlDaFast;

/// <summary>What one reading did to the filter.</summary>
/// <param name="Reading">Its column.</param>
/// <param name="Innovation">The reading minus its prediction.</param>
/// <param name="Variance">The innovation's variance as the gain took it, which is raised for an outlier.</param>
/// <param name="Noise">The sensor's part of that variance.</param>
/// <param name="Weight">What the squared innovation counts for in the cost's slope and curvature.</param>
internal record struct Update(int Reading, double Innovation, double Variance, double Noise, double Weight);

/// <summary>
/// All that a pass of the filter leaves behind. It is a linear model of the recording, so any number of derivatives
/// and the smoother can be had from it without stepping the model again.
/// </summary>
internal sealed class Trace
{
    public Trace(FitProblem problem, bool keepsCovariances)
    {
        int rows = problem.Recording.Rows;
        long matrix = (long)problem.Variables * problem.Stride;
        int readings = problem.Recording.Readings.Values.Length - problem.Recording.Readings.Values.Count(double.NaN);
        Problem = problem;
        Forecasts = new Series(rows, problem.Variables);
        Analyses = new Series(rows, problem.Variables);
        StepDerivatives = new AlignedBuffer(rows * matrix);
        Covariances = new AlignedBuffer(keepsCovariances ? rows * matrix : 0);
        Updates = new Update[readings];
        UpdateRows = new AlignedBuffer(2L * readings * problem.Stride);
        UpdateEnds = new int[rows];
    }

    public FitProblem Problem { get; }

    /// <summary>The state at each row before its readings.</summary>
    public Series Forecasts { get; }

    /// <summary>The state at each row after them.</summary>
    public Series Analyses { get; }

    /// <summary>For each row and variable, the forecast's derivatives by the last analysis and by the parameters.</summary>
    public AlignedBuffer StepDerivatives { get; }

    /// <summary>Each analysis's covariance, if that was asked for.</summary>
    public AlignedBuffer Covariances { get; }

    public Update[] Updates { get; }

    /// <summary>For each update, the prediction's derivatives and then the gain.</summary>
    public AlignedBuffer UpdateRows { get; }

    /// <summary>For each row, the index after its last update.</summary>
    public int[] UpdateEnds { get; }

    public Span<Update> Made => Updates.AsSpan(0, UpdateEnds[^1]);

    /// <summary>What a pass adds to the state in the step to each row; null for nothing.</summary>
    public Series? Pushes { get; set; }

    /// <summary>The rows at which the model overflowed or left its domain.</summary>
    public int Failures { get; set; }

    /// <summary>Each variable's root mean square spread, if the covariances were kept.</summary>
    public double[] TypicalSpreads() =>
    [
        .. Enumerable.Range(0, Problem.Variables).Select(variable => Math.Sqrt(Enumerable.Range(0, Analyses.Rows)
            .Average(row => Covariances.Span[(row * Problem.Variables + variable) * Problem.Stride + variable]))),
    ];

    public int FirstUpdate(int row) => row == 0 ? 0 : UpdateEnds[row - 1];
}
