using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>
/// A fixed recurrent network: r′ = tanh(A r + W_in x). It holds no state,
/// so it is safe to share between threads, and its steps do not allocate.
/// </summary>
public sealed unsafe class Reservoir
{
    /// <summary>Makes a reservoir of given matrices.</summary>
    /// <exception cref="ArgumentException">The adjacency is not square, or the input weights have another number of rows.</exception>
    public Reservoir(SparseMatrix adjacency, SparseMatrix inputWeights)
    {
        ArgumentNullException.ThrowIfNull(adjacency);
        ArgumentNullException.ThrowIfNull(inputWeights);
        Require.Length(adjacency.Columns, adjacency.Rows, "Each row of the adjacency matrix");
        Require.Length(inputWeights.Rows, adjacency.Rows, "Each column of the input weights");
        Adjacency = adjacency;
        InputWeights = inputWeights;
    }

    /// <summary>The edges between nodes (the paper's A).</summary>
    public SparseMatrix Adjacency { get; }

    /// <summary>The edges from inputs to nodes (W_in).</summary>
    public SparseMatrix InputWeights { get; }

    /// <summary>The number of nodes (Dr).</summary>
    public int Size => Adjacency.Rows;

    /// <summary>
    /// Draws the paper's reservoir: non-negative random edges, and one input for each node, with the inputs shared out equally.
    /// </summary>
    /// <param name="size">The number of nodes (Dr).</param>
    /// <param name="inputs">The number of inputs.</param>
    /// <param name="degree">The mean number of edges into a node (⟨d⟩).</param>
    /// <param name="spectralRadius">The adjacency's largest eigenvalue (ω); 0 for a reservoir with no memory.</param>
    /// <param name="inputScale">The bound on the input weights (ζ).</param>
    /// <param name="seed">Decides the graph and the weights.</param>
    /// <exception cref="ArgumentException">A number is out of range.</exception>
    public static Reservoir Random(int size, int inputs, double degree, double spectralRadius, double inputScale, long seed = 0) =>
        RandomReservoir.Draw(size, inputs, degree, spectralRadius, inputScale, seed, mixInputs: false);

    /// <summary>Writes the state that follows <paramref name="state"/> under <paramref name="input"/>.</summary>
    /// <exception cref="ArgumentException">A length is wrong, or <paramref name="next"/> overlaps another span.</exception>
    public void Step(ReadOnlySpan<double> state, ReadOnlySpan<double> input, Span<double> next, Backend? backend = null)
    {
        Require.Length(state.Length, Size, nameof(state));
        Require.Length(input.Length, InputWeights.Columns, nameof(input));
        Require.Length(next.Length, Size, nameof(next));
        Step(state, input, next, lanes: 1, backend ?? Backend.Simd);
    }

    /// <summary>Steps a reservoir state for each member of <paramref name="inputs"/>.</summary>
    /// <exception cref="ArgumentException">A shape is wrong, or <paramref name="next"/> is one of the other ensembles.</exception>
    public void Step(Ensemble states, Ensemble inputs, Ensemble next, Backend? backend = null)
    {
        ArgumentNullException.ThrowIfNull(states);
        Require.Shape(states, Size, states.Members);
        Require.Shape(inputs, InputWeights.Columns, states.Members);
        Require.Shape(next, Size, states.Members);
        Step(states.Padded, inputs.Padded, next.Padded, states.Stride, backend ?? Backend.Simd);
    }

    /// <summary>Steps rows of <paramref name="lanes"/> values: 1, or whole cache lines.</summary>
    internal void Step(ReadOnlySpan<double> states, ReadOnlySpan<double> inputs, Span<double> next, int lanes, Backend backend)
    {
        if (next.Overlaps(states) || next.Overlaps(inputs))
            Require.Fail("The next reservoir state must not overlap the state or the input.");
        fixed (double* state = states, input = inputs, result = next)
        {
            if (backend.IsReference)
            {
                for (int at = 0; at < next.Length; at++)
                {
                    (int node, int lane) = Math.DivRem(at, lanes);
                    double recalled = RowProduct(Adjacency, node, states[lane..], lanes);
                    next[at] = Math.Tanh(recalled + RowProduct(InputWeights, node, inputs[lane..], lanes));
                }
            }
            else if (lanes == 1)
            {
                InputWeights.Sliced.Multiply(input, result);
                Adjacency.Sliced.AddProduct<TanhActivation>(state, result);
            }
            else
            {
                var step = new ReservoirStep(InputWeights.Unchecked, Adjacency.Unchecked, Size);
                if (Lanes512.IsSupported)
                    step.Run<Lanes512>(state, input, result, 0, lanes);
                else
                    step.Run<PortableLanes>(state, input, result, 0, lanes);
            }
        }

        GC.KeepAlive(this);
    }

    /// <summary>Steps rows of singles that are <paramref name="stride"/> doubles apart.</summary>
    internal void StepSingles(double* states, double* inputs, double* next, int stride)
    {
        var step = new ReservoirStep(InputWeights.UncheckedSingles, Adjacency.UncheckedSingles, Size);
        int done = Lanes512.IsSupported ? step.Run<Singles512>(states, inputs, next, 0, stride) : 0;
        step.Run<PortableSingles>(states, inputs, next, done, stride);
        GC.KeepAlive(this);
    }

    private static double RowProduct(SparseMatrix matrix, int row, ReadOnlySpan<double> vector, int stride)
    {
        double sum = 0;
        for (int entry = matrix.RowStarts[row]; entry < matrix.RowStarts[row + 1]; entry++)
            sum += matrix.Values[entry] * vector[matrix.ColumnIndices[entry] * stride];
        return sum;
    }
}
