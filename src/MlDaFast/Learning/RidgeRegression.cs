using System.Numerics.Tensors;
using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>
/// Streaming ridge regression. Samples go in blocks into a Gram matrix, so memory does not grow with their number,
/// and one Gram matrix serves every penalty. It allocates only in its constructor; one thread may use it at a time.
/// On a backend with threads, the others add each block while the caller goes on to the next.
/// </summary>
public sealed class RidgeRegression
{
    private readonly int _width;
    private readonly AlignedBuffer _gram;
    private readonly AlignedBuffer _block;
    private readonly Scratch _scratch;
    private int _blockRows;

    /// <summary>
    /// Prepares to fit <paramref name="targets"/> values from <paramref name="features"/>, on <see cref="Backend.Simd"/> by default.
    /// </summary>
    /// <exception cref="ArgumentException">A size is below 1, or the Gram matrix is too large for one array.</exception>
    public RidgeRegression(int features, int targets, Backend? backend = null)
        : this(new Scratch(Require.AtLeast(features, 1), Require.AtLeast(targets, 1), backend ?? Backend.Simd), Kernels.Gram.BlockRows)
    {
    }

    internal RidgeRegression(Scratch scratch, int blockRows)
    {
        // The targets ride along as extra columns, so one product gives the cross term too.
        _scratch = scratch;
        _width = scratch.Features + scratch.Targets;
        (_gram, _block) = HugePages.Allocate((long)_width * _width, (long)blockRows * _width);
    }

    /// <summary>The number of features in a sample.</summary>
    public int Features => _scratch.Features;

    /// <summary>The number of targets in a sample.</summary>
    public int Targets => _scratch.Targets;

    /// <summary>The sums of products so far: the lower triangle, with the targets after the features.</summary>
    internal Span<double> Gram
    {
        get
        {
            Flush();
            _scratch.Update.Finish();
            return _gram.Span;
        }
    }

    /// <summary>Adds one sample.</summary>
    /// <exception cref="ArgumentException">A length is wrong, or a value is not finite; the sample is then left out.</exception>
    public void Add(ReadOnlySpan<double> features, ReadOnlySpan<double> targets)
    {
        Require.Length(features.Length, Features, nameof(features));
        Require.Length(targets.Length, Targets, nameof(targets));
        Require.Finite(features);
        Require.Finite(targets);
        Span<double> sample = NextSample();
        features.CopyTo(sample);
        targets.CopyTo(sample[Features..]);
    }

    /// <summary>Multiplies the weight of every sample so far by <paramref name="factor"/>.</summary>
    /// <exception cref="ArgumentException">The factor is not from 0 to 1.</exception>
    public void Forget(double factor)
    {
        if (factor is not (>= 0 and <= 1))
            Require.Fail("The forgetting factor must be from 0 to 1.");
        if (factor == 0)
            Gram.Clear();
        else if (factor < 1)
            TensorPrimitives.Multiply(Gram, factor, Gram);
    }

    /// <summary>
    /// Writes the weights that minimise the squared error plus <paramref name="ridge"/> × their squares: a row for each target.
    /// </summary>
    /// <exception cref="ArgumentException">The length is wrong, or the ridge is negative.</exception>
    /// <exception cref="NumericalException">The Gram matrix does not factorise with this ridge; the weights are untouched.</exception>
    public void Solve(double ridge, Span<double> weights)
    {
        if (!TrySolve(ridge, weights))
            throw NotFactorised(Features, ridge);
    }

    internal static NumericalException NotFactorised(int features, double ridge) => new(FormattableString.Invariant(
        $"The Gram matrix of {features} features does not factorise with a ridge of {ridge}. ")
        + "Raise training.ridge, or use more rows or a smaller reservoir.");

    internal bool TrySolve(double ridge, Span<double> weights)
    {
        Require.Length(weights.Length, (long)Targets * Features, nameof(weights));
        if (Require.Finite(ridge) < 0)
            Require.Fail("The ridge must not be negative.");
        if (!TryFactor(Gram, ridge, _scratch.Factor.Span))
            return false;
        CopyCrossTerms(Gram, weights);
        Substitute(_scratch.Factor.Span, weights);
        return true;
    }

    /// <summary>
    /// The same in the Gram matrix's own memory, which spares a second matrix. Only <see cref="Forget"/> of everything may follow.
    /// </summary>
    internal bool TrySolveInPlace(double ridge, Span<double> weights)
    {
        Span<double> gram = Gram;
        Span<double> factor = gram[..(Features * Features)];
        CopyCrossTerms(gram, weights);
        if (!TryFactor(gram, ridge, factor))
            return false;
        Substitute(factor, weights);
        return true;
    }

    /// <summary>
    /// Room for one more sample's features and then targets,
    /// which the caller fills before any other call. It is already on its way to the cache.
    /// </summary>
    internal Span<double> NextSample()
    {
        if (_blockRows * _width == _block.Length)
            Flush();
        Span<double> sample = _block.Span.Slice(_blockRows++ * _width, _width);
        Prefetch.Lines(sample);
        return sample;
    }

    /// <summary>The Gram matrix's packed triangle and then the samples not yet in it, so that saving changes no later rounding.</summary>
    internal double[] Export()
    {
        _scratch.Update.Finish();
        var state = new double[Triangle(_width) + _blockRows * _width];
        for (int i = 0; i < _width; i++)
            _gram.Span.Slice(i * _width, i + 1).CopyTo(state.AsSpan(Triangle(i)));
        _block.Span[..(_blockRows * _width)].CopyTo(state.AsSpan(Triangle(_width)));
        return state;
    }

    internal void Import(ReadOnlySpan<double> state)
    {
        _scratch.Update.Finish();
        ReadOnlySpan<double> pending = state[Triangle(_width)..];
        Require.Length(pending.Length, pending.Length / _width * _width, "The pending samples");
        for (int i = 0; i < _width; i++)
            state.Slice(Triangle(i), i + 1).CopyTo(_gram.Span[(i * _width)..]);
        pending.CopyTo(_block.Span);
        _blockRows = pending.Length / _width;
    }

    private static int Triangle(int rows) => (int)((long)rows * (rows + 1) / 2);

    private bool TryFactor(ReadOnlySpan<double> gram, double ridge, Span<double> factor)
    {
        // Rows only move towards the start, so the factor may overlie the Gram matrix.
        for (int i = 0; i < Features; i++)
        {
            gram.Slice(i * _width, i + 1).CopyTo(factor[(i * Features)..]);
            factor[i * Features + i] += ridge;
        }

        return _scratch.Backend.Solver.TryFactor(factor, Features, _scratch.Workspace.Span, _scratch.Backend.Threads);
    }

    private void CopyCrossTerms(ReadOnlySpan<double> gram, Span<double> weights)
    {
        for (int target = 0; target < Targets; target++)
            gram.Slice((Features + target) * _width, Features).CopyTo(weights[(target * Features)..]);
    }

    private void Substitute(ReadOnlySpan<double> factor, Span<double> weights) =>
        _scratch.Backend.Solver.Solve(factor, Features, weights, _scratch.Workspace.Span, _scratch.Backend.Threads);

    private void Flush()
    {
        if (_blockRows == 0)
            return;
        Backend backend = _scratch.Backend;
        BackgroundWork update = _scratch.Update;
        update.Finish();
        update.Memory = this;
        backend.Solver.StartGram(
            _block.Span[..(_blockRows * _width)], _width, _gram.Span, _scratch.Workspace.Span, backend.Threads, update);
        _blockRows = 0;
    }

    /// <summary>The solver's workspace, which regressions of one shape on one thread can share.</summary>
    internal sealed class Scratch
    {
        public Scratch(int features, int targets, Backend backend)
        {
            Features = features;
            Targets = targets;
            Backend = backend;
            (Factor, Workspace) =
                HugePages.Allocate((long)features * features, backend.Solver.WorkspaceLength(features + targets, backend.Threads));
        }

        public int Features { get; }

        public int Targets { get; }

        public Backend Backend { get; }

        public AlignedBuffer Factor { get; }

        public AlignedBuffer Workspace { get; }

        /// <summary>The Gram update that may still be using the workspace.</summary>
        public BackgroundWork Update { get; } = new();
    }
}
