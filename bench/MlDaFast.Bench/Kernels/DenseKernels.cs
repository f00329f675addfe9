using MlDaFast.Kernels;

namespace MlDaFast.Bench;

/// <summary>The ridge regression's kernels and the readout's product.</summary>
internal static unsafe class DenseKernels
{
    private const int BlockRows = 2 * Gram.BlockRows;

    private delegate void AddSquare(double* factor, double* result);

    public static Comparison GramUpdate(PaperSystem system)
    {
        int size = system.Nodes + 2 * system.Model.Dimension;
        AlignedBuffer rows = Data.Uniform(BlockRows * size, seed: 1);
        Blas openBlas = Libraries.BlasOf(Libraries.OpenBlas);
        Contender On(Backend backend)
        {
            AlignedBuffer gram = new(size * size);
            AlignedBuffer workspace = new(backend.Solver.WorkspaceLength(size, 1));
            return new(
                backend.Label(), () => backend.Solver.AddGram(rows.Span, size, gram.Span, workspace.Span), () => gram.LowerTriangle(size))
            {
                IsPeer = backend.Solver is NativeSolver,
            };
        }

        Contender Syrk(string name, AddSquare add)
        {
            var gram = new AlignedBuffer(size * size);
            void Run()
            {
                fixed (double* factor = rows, result = gram)
                    add(factor, result);
            }

            return new(name, Run, () => gram.LowerTriangle(size)) { IsPeer = true };
        }

        Contender[] contenders =
        [
            .. Libraries.Backends.Select(On),
            Syrk("MKL `dsyrk`", (factor, gram) => Mkl.AddSquare(size, BlockRows, factor, gram)),
            Syrk("OpenBLAS `dsyrk`", (factor, gram) => openBlas.AddSquare(size, BlockRows, factor, gram, size)),
        ];
        return new($"Gram update, {BlockRows} × {size}", contenders) { Operations = (double)BlockRows * size * (size + 1) };
    }

    public static Comparison CholeskySolve(PaperSystem system)
    {
        int targets = system.Model.Dimension;
        int size = system.Nodes + targets;
        AlignedBuffer matrix = Data.Uniform(size * size, seed: 2);
        AlignedBuffer right = Data.Uniform(targets * size, seed: 3);
        for (int i = 0; i < size; i++)
            matrix.Span[i * size + i] = size;

        Contender On(Backend backend)
        {
            AlignedBuffer factor = new(matrix.Length);
            AlignedBuffer solution = new(right.Length);
            AlignedBuffer workspace = new(backend.Solver.WorkspaceLength(size, 1));
            void Run()
            {
                matrix.Span.CopyTo(factor.Span);
                right.Span.CopyTo(solution.Span);
                backend.Solver.TryFactor(factor.Span, size, workspace.Span);
                backend.Solver.Solve(factor.Span, size, solution.Span, workspace.Span);
            }

            return new(backend.Label(), Run, () => solution.ToArray());
        }

        return new($"Cholesky solve, {size}, with its copy",
            Libraries.Backends.Select(On))
        { Operations = (double)size * size * (size / 3.0 + 2 * targets) };
    }

    public static Comparison ReadoutProduct(PaperSystem system)
    {
        int targets = system.Model.Dimension;
        int members = system.Members;
        int size = system.Nodes + targets;
        Ensemble features = Data.UniformEnsemble(size, members, seed: 4);
        AlignedBuffer weights = Data.Uniform(targets * size, seed: 5);
        AlignedBuffer plainFeatures = Data.Aligned(features.ByVariable());
        AlignedBuffer plainResult = new(targets * members);

        // As a hybrid's stepper does it: the nodes packed where that is faster, and the rest as they are.
        PackedReadout? packed = PackedReadout.IsFaster(targets, system.Nodes, features.Stride) ? new(targets, system.Nodes) : null;
        packed?.Pack(weights.Span, size);
        Ensemble workspace = new(packed?.OutputRows ?? targets, members);
        Ensemble result = workspace.Slice(0, targets);
        int first = packed is null ? 0 : system.Nodes;
        void Run()
        {
            workspace.Padded.Clear();
            packed?.AddProduct(features.Padded, workspace.Padded, features.Stride);
            Readout.AddProduct(
                weights.Span[first..], size, features.Padded[(first * features.Stride)..], result.Padded, features.Stride, plain: false);
        }

        Contender[] contenders =
        [
            new(Backend.Simd.Label(), Run, result.ByVariable),
            new("MKL `dgemm`", () => Mkl.Multiply("NN"u8, members, targets, size, plainFeatures.Span, weights.Span, plainResult.Span),
                () => plainResult.ToArray()),
        ];
        return new($"readout product, {members} members", contenders) { Operations = 2.0 * targets * size * members };
    }
}
