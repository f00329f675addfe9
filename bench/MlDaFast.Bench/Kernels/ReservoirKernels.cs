using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;
using MlDaFast.Kernels;

namespace MlDaFast.Bench;

/// <summary>The reservoir's step and its two halves.</summary>
internal static class ReservoirKernels
{
    /// <summary>The additions, multiplications and the one division in <see cref="VectorMath"/>'s formula.</summary>
    private const int TanhOperations = 25;

    public static Comparison Tanh(PaperSystem system)
    {
        AlignedBuffer values = Data.Uniform(system.Nodes, seed: 1, bound: 2);
        AlignedBuffer result = new(system.Nodes);
        void OneByOne()
        {
            Span<double> source = values.Span;
            Span<double> target = result.Span;
            for (int i = 0; i < source.Length; i++)
                target[i] = Math.Tanh(source[i]);
        }

        Contender[] contenders =
        [
            Into(result, Backend.Simd.Label(), () => VectorMath.Tanh(values.Span, result.Span)),
            Into(result, "MKL `vmdTanh`", () => Mkl.Tanh(values.Span, result.Span)),
            Into(result, "`TensorPrimitives.Tanh`", () => TensorPrimitives.Tanh(values.Span, result.Span)),
            Into(result, "`Math.Tanh`", OneByOne),
        ];
        return new($"tanh of {system.Nodes}", contenders) { Operations = TanhOperations * system.Nodes };
    }

    public static Comparison SparseProduct(PaperSystem system)
    {
        SparseMatrix matrix = ReservoirOf(system).Adjacency;
        AlignedBuffer vector = Data.Uniform(matrix.Columns, seed: 2);
        AlignedBuffer result = new(matrix.Rows);
        var mkl = new MklSparseMatrix(matrix, vectors: 1);
        Matrix<double> mathNet = Matrix<double>.Build.Sparse(matrix.Rows, matrix.Columns);
        for (int row = 0; row < matrix.Rows; row++)
        {
            foreach ((int column, double value) in Entries(matrix, row))
                mathNet[row, column] += value;
        }

        Vector<double> mathNetVector = Vector<double>.Build.Dense(vector.ToArray());
        Vector<double> mathNetResult = Vector<double>.Build.Dense(matrix.Rows);
        Contender[] contenders =
        [
            Into(result, Backend.Simd.Label(), () => matrix.Multiply(vector.Span, result.Span)),
            Into(result, mkl.Routine, () => mkl.Multiply(vector.Span, result.Span)),
            new("Math.NET", () => mathNet.Multiply(mathNetVector, mathNetResult), mathNetResult.ToArray),
        ];
        return new("sparse product", contenders) { Operations = 2 * matrix.Values.Length };
    }

    public static Comparison Step(PaperSystem system)
    {
        Reservoir reservoir = ReservoirOf(system);
        AlignedBuffer joined = Data.Uniform(system.Nodes + system.Model.Dimension, seed: 3);
        AlignedBuffer next = new(system.Nodes);
        IEnumerable<Contender> ours = Libraries.OwnBackends.Select(backend =>
            Into(next, backend.Label(),
                () => reservoir.Step(joined.Span[..reservoir.Size], joined.Span[reservoir.Size..], next.Span, backend)));
        return new("reservoir step", ours.Append(MklStep(reservoir, joined, members: 1) with { IsPeer = true }))
        {
            Operations = StepOperations(reservoir),
        };
    }

    public static Comparison EnsembleStep(PaperSystem system)
    {
        Reservoir reservoir = ReservoirOf(system);
        Ensemble joined = Data.UniformEnsemble(system.Nodes + system.Model.Dimension, system.Members, seed: 4);
        Ensemble states = joined.Slice(0, system.Nodes);
        Ensemble inputs = joined.Slice(system.Nodes, system.Model.Dimension);
        Contender On(Backend backend)
        {
            var next = new Ensemble(system.Nodes, system.Members);
            return new(backend.Label(), () => reservoir.Step(states, inputs, next, backend), next.ByVariable);
        }

        Contender peer = MklStep(reservoir, Data.Aligned(joined.ByVariable()), system.Members);
        return new($"reservoir step, {system.Members} members", Libraries.OwnBackends.Select(On).Append(peer))
        {
            Operations = StepOperations(reservoir) * system.Members,
        };
    }

    /// <summary>The shared buffer is spoilt before the checked run, so that a contender cannot pass on the result of another.</summary>
    private static Contender Into(AlignedBuffer result, string name, Action run)
    {
        double[]? first = null;
        return new(name, run, () => first ??= Rerun());

        double[] Rerun()
        {
            result.Span.Fill(double.NaN);
            run();
            return result.ToArray();
        }
    }

    /// <summary>One product with [A W_in] and the state stacked on the input, which is the fewest calls that MKL can do it in.</summary>
    private static Contender MklStep(Reservoir reservoir, AlignedBuffer joined, int members)
    {
        List<int> starts = [0];
        List<(int Column, double Value)> entries = [];
        for (int row = 0; row < reservoir.Size; row++)
        {
            entries.AddRange(Entries(reservoir.Adjacency, row).Concat(Entries(reservoir.InputWeights, row, shift: reservoir.Size)).Order());
            starts.Add(entries.Count);
        }

        var both = new SparseMatrix(
            joined.Length / members, [.. starts], [.. entries.Select(entry => entry.Column)], [.. entries.Select(entry => entry.Value)]);
        var matrix = new MklSparseMatrix(both, members);
        var next = new AlignedBuffer(reservoir.Size * members);
        void Run()
        {
            matrix.Multiply(joined.Span, next.Span);
            Mkl.Tanh(next.Span, next.Span);
        }

        return new($"{matrix.Routine}, `vmdTanh`", Run, () => next.ToArray());
    }

    private static IEnumerable<(int Column, double Value)> Entries(SparseMatrix matrix, int row, int shift = 0) =>
        Enumerable.Range(matrix.RowStarts[row], matrix.RowStarts[row + 1] - matrix.RowStarts[row])
            .Select(at => (shift + matrix.ColumnIndices[at], matrix.Values[at]));

    private static int StepOperations(Reservoir reservoir) =>
        2 * (reservoir.Adjacency.Values.Length + reservoir.InputWeights.Values.Length) + TanhOperations * reservoir.Size;

    private static Reservoir ReservoirOf(PaperSystem system)
    {
        ReservoirSettings settings = system.Problem.Settings.Reservoir;
        return Reservoir.Random(
            system.Nodes, system.Model.Dimension, settings.Degree!.Value, settings.SpectralRadius!.Value, settings.InputScale!.Value);
    }
}
