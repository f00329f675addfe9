using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>
/// Runge–Kutta for an <see cref="IStencil"/>, a tile at a time. A tile is copied with a margin, which each stage
/// narrows, so all four stages run in cache and a step reads and writes the state once.
/// </summary>
internal sealed unsafe class StencilIntegrator<TStencil> : IParallelWork
    where TStencil : struct, IStencil
{
    private const int Stages = 4;
    private const int TileValues = 1280;
    private const int LeastChunkValues = 16384;

    private readonly TStencil _stencil;
    private readonly double _step;
    private readonly int _slices, _lanes, _stride, _tileSlices, _chunks, _threads;
    private readonly nint _sliceLength, _tileLength;
    private readonly AlignedBuffer _seams;
    private readonly AlignedBuffer[] _tiles;
    private double* _values;

    /// <summary>
    /// Prepares for <paramref name="members"/> states side by side, <paramref name="stride"/> doubles from one variable to the next.
    /// </summary>
    public StencilIntegrator(TStencil stencil, int slices, int members, int stride, double step, int threads)
    {
        _stencil = stencil;
        _slices = slices;
        _stride = stride;
        _step = step;
        _lanes = members == 1 && stencil.SliceVariables == 1 ? 1 : stride;
        _sliceLength = (nint)stencil.SliceVariables * _lanes;
        _tileSlices = (int)Math.Min(slices, Math.Max(4 * Margin, TileValues / _sliceLength));
        _chunks = threads == 1
            ? 1
            : (int)Math.Clamp(Math.Min(slices * _sliceLength / LeastChunkValues, slices / _tileSlices), 1, 4L * threads);
        _threads = Math.Min(threads, _chunks);
        _tileLength = AlignedBuffer.Pad(Require.ArrayLength((_tileSlices + Margin) * (long)_sliceLength + AlignedBuffer.Line));
        _seams = new AlignedBuffer((long)_chunks * Margin * _sliceLength);
        _tiles = [.. Enumerable.Range(0, _threads).Select(_ => new AlignedBuffer(4L * _tileLength))];
    }

    private static int Before => Stages * TStencil.Before;

    private static int After => Stages * TStencil.After;

    private static int Margin => Before + After;

    public void Step(Span<double> values)
    {
        fixed (double* pinned = values, seams = _seams)
        {
            // Chunks are overwritten in any order, so what lies around their ends is saved first.
            _values = pinned;
            for (int chunk = 0; chunk < _chunks; chunk++)
            {
                int slice = ((FirstSlice(chunk) - Before) % _slices + _slices) % _slices;
                for (int done = 0, count; done < Margin; done += count, slice = 0)
                    Read(slice, count = Math.Min(Margin - done, _slices - slice), seams + (chunk * Margin + done) * _sliceLength);
            }

            Workers.Run(this, _chunks, _threads);
        }
    }

    void IParallelWork.Run(int item, int worker)
    {
        fixed (double* tile = _tiles[worker], seams = _seams)
        {
            double* ending = seams + ((item + 1) % _chunks * Margin + Before) * _sliceLength;
            Copy(seams + item * Margin * _sliceLength, tile, Before);
            for (int first = FirstSlice(item), end = FirstSlice(item + 1); first < end; first += _tileSlices)
            {
                int count = Math.Min(_tileSlices, end - first);
                int inChunk = Math.Min(count + After, end - first);
                Read(first, inChunk, tile + Before * _sliceLength);
                Copy(ending, tile + (Before + inChunk) * _sliceLength, count + After - inChunk);
                Write(Lanes512.IsSupported ? Advance<Lanes512>(tile, count) : Advance<PortableLanes>(tile, count), first, count);
                if (first + count < end)
                    Copy(tile + count * _sliceLength, tile, Before);
            }
        }
    }

    private double* Advance<T>(double* state, int count)
        where T : unmanaged, ILanes<T>
    {
        double* odd = state + _tileLength, even = odd + _tileLength, next = even + _tileLength;
        Stage<T, One>(state, state, odd, next, count);
        Stage<T, Two>(odd, state, even, next, count);
        Stage<T, Three>(even, state, odd, next, count);
        Stage<T, Four>(odd, state, even, next, count);
        return next + Before * _sliceLength;
    }

    private void Stage<T, TStage>(double* source, double* state, double* trial, double* next, int count)
        where T : unmanaged, ILanes<T>
        where TStage : struct, IConstant
    {
        nint start = TStage.Value * TStencil.Before * _sliceLength;
        nint end = (count + Margin - TStage.Value * TStencil.After) * _sliceLength;
        _stencil.Evaluate(source, start, end, _lanes, new RungeKuttaStage<T, TStage>(state, trial, next, _step));
    }

    private int FirstSlice(int chunk) => (int)((long)chunk * _slices / _chunks);

    private void Read(int first, int count, double* destination)
    {
        if (_lanes == _stride)
        {
            Copy(_values + first * _sliceLength, destination, count);
            return;
        }

        double* source = _values + (nint)first * _stride;
        for (nint i = 0, stride = _stride; i < count; i++)
            destination[i] = source[i * stride];
    }

    private void Write(double* source, int first, int count)
    {
        if (_lanes == _stride)
        {
            Copy(source, _values + first * _sliceLength, count);
            return;
        }

        double* destination = _values + (nint)first * _stride;
        for (nint i = 0, stride = _stride; i < count; i++)
            destination[i * stride] = source[i];
    }

    private void Copy(double* source, double* destination, int slices)
    {
        int length = (int)(slices * _sliceLength);
        new ReadOnlySpan<double>(source, length).CopyTo(new Span<double>(destination, length));
    }
}

/// <summary>Steps an ensemble through a <see cref="StencilIntegrator{TStencil}"/>.</summary>
internal sealed class StencilStepper<TStencil>(StepperSetup setup, TStencil stencil) : WholeRowStepper(setup)
    where TStencil : struct, IStencil
{
    private readonly int _substeps = setup.Substeps;
    private readonly StencilIntegrator<TStencil> _integrator = new(
        stencil,
        setup.Model.Dimension / stencil.SliceVariables,
        setup.Members,
        AlignedBuffer.Pad(setup.Members),
        setup.Model.TimeStep / setup.Substeps,
        setup.Backend.Threads);

    protected override void StepCore(Ensemble states, Ensemble? inputs)
    {
        for (int substep = 0; substep < _substeps; substep++)
            _integrator.Step(states.Padded);
    }
}
