using System.Numerics;
using System.Runtime.CompilerServices;

namespace MlDaFast.Kernels;

/// <summary>Turns each mode of a real signal's spectrum into a mode of another's.</summary>
internal interface IModeMap<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>Whether the new signal is needed at all.</summary>
    static abstract bool HasResult { get; }

    /// <summary>Called once for each mode from 0 to points / 2. Modes 0 and Nyquist must stay real.</summary>
    ComplexLanes<T> Map(nint mode, ComplexLanes<T> value);
}

/// <summary>
/// Spectral operations on a real signal in each lane. An even length is transformed as a complex signal of half the
/// length, made of its own even and odd samples: two members in one signal would share their rounding and their NaNs.
/// </summary>
internal sealed unsafe class RealFourier
{
    private readonly FourierPlan _plan;
    private readonly Complex[] _turns;
    private readonly int _points;

    public RealFourier(int points)
    {
        _points = points;
        _plan = new FourierPlan(points % 2 == 0 ? points / 2 : points);
        _turns = [.. Enumerable.Range(0, points / 4 + 1).Select(k => FourierPlan.Root(k, points))];
    }

    /// <inheritdoc cref="FourierPlan.BufferLength"/>
    public int BufferLength => _plan.BufferLength;

    /// <summary>What mapping each mode to itself multiplies a signal by: nothing is normalised.</summary>
    public double Gain => 2.0 * _points;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Load<T>(double* samples, nint stride, ComplexLanes<T>* signal)
        where T : unmanaged, ILanes<T>
    {
        bool paired = _points % 2 == 0;
        for (ComplexLanes<T>* end = signal + _plan.Length; signal < end; signal++, samples += paired ? 2 * stride : stride)
            *signal = new(T.Load(samples), paired ? T.Load(samples + stride) : default);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Store<T>(ComplexLanes<T>* signal, double* samples, nint stride)
        where T : unmanaged, ILanes<T>
    {
        bool paired = _points % 2 == 0;
        for (ComplexLanes<T>* end = signal + _plan.Length; signal < end; signal++, samples += paired ? 2 * stride : stride)
        {
            signal->Real.Store(samples);
            if (paired)
                signal->Imaginary.Store(samples + stride);
        }
    }

    /// <summary>Transforms the signal, maps its modes and transforms back. The two buffers may change places.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Filter<T, TInput, TMap>(ref ComplexLanes<T>* signal, ref ComplexLanes<T>* spare, TMap map)
        where T : unmanaged, ILanes<T>
        where TInput : struct, IFourierInput
        where TMap : struct, IModeMap<T>
    {
        _plan.Transform<T, TInput>(ref signal, ref spare);
        if (_points % 2 == 0)
            MapPaired(signal, map);
        else
            MapPlain(signal, map);

        // The maps leave the spectrum reversed, so the forward transform inverts it.
        if (TMap.HasResult)
            _plan.Transform<T, AsGiven>(ref signal, ref spare);
    }

    /// <summary>Modes k and n − k of the real signal come from, and go back to, entries k and n − k of the half-length spectrum.</summary>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private void MapPaired<T, TMap>(ComplexLanes<T>* z, TMap map)
        where T : unmanaged, ILanes<T>
        where TMap : struct, IModeMap<T>
    {
        nint low = 1;
        nint high = _plan.Length - 1;
        fixed (Complex* turns = _turns)
        {
            for (; low < high; low++, high--)
            {
                T cosine = T.Of(turns[low].Real);
                T sine = T.Of(turns[low].Imaginary);
                T minusSine = -sine;
                ComplexLanes<T> a = z[low];
                ComplexLanes<T> b = z[high];
                T evenReal = a.Real + b.Real;
                T evenImaginary = a.Imaginary - b.Imaginary;
                T oddReal = a.Imaginary + b.Imaginary;
                T oddImaginary = b.Real - a.Real;
                T turnedReal = T.MultiplyAdd(minusSine, oddImaginary, cosine * oddReal);
                T turnedImaginary = T.MultiplyAdd(sine, oddReal, cosine * oddImaginary);
                a = map.Map(low, new(evenReal + turnedReal, evenImaginary + turnedImaginary));
                b = map.Map(high, new(evenReal - turnedReal, turnedImaginary - evenImaginary));
                if (!TMap.HasResult)
                    continue;

                evenReal = a.Real + b.Real;
                evenImaginary = a.Imaginary - b.Imaginary;
                turnedReal = a.Real - b.Real;
                turnedImaginary = a.Imaginary + b.Imaginary;
                oddReal = T.MultiplyAdd(sine, turnedImaginary, cosine * turnedReal);
                oddImaginary = T.MultiplyAdd(minusSine, turnedReal, cosine * turnedImaginary);
                z[high] = new(evenReal - oddImaginary, evenImaginary + oddReal);
                z[low] = new(evenReal + oddImaginary, oddReal - evenImaginary);
            }
        }

        MapUnpaired(z, low == high ? low : 0, map);
    }

    /// <summary>The entries that are their own partners: the first, and the middle one if there is one.</summary>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private void MapUnpaired<T, TMap>(ComplexLanes<T>* z, nint middle, TMap map)
        where T : unmanaged, ILanes<T>
        where TMap : struct, IModeMap<T>
    {
        T two = T.Of(2);
        T minusTwo = T.Of(-2);
        T mean = map.Map(0, new(two * (z->Real + z->Imaginary), default)).Real;
        T nyquist = map.Map(_plan.Length, new(two * (z->Real - z->Imaginary), default)).Real;
        *z = new(mean + nyquist, mean - nyquist);
        if (middle > 0)
        {
            ComplexLanes<T> mapped = map.Map(middle, new(two * z[middle].Real, minusTwo * z[middle].Imaginary));
            z[middle] = new(two * mapped.Real, minusTwo * mapped.Imaginary);
        }
    }

    /// <summary>Adding each entry to its mirror's conjugate drops the imaginary part that rounding left in the signal.</summary>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private void MapPlain<T, TMap>(ComplexLanes<T>* z, TMap map)
        where T : unmanaged, ILanes<T>
        where TMap : struct, IModeMap<T>
    {
        for (nint low = 0, high = 0; 2 * low < _points; low++, high = _points - low)
        {
            ComplexLanes<T> mapped = map.Map(low, new(z[low].Real + z[high].Real, z[low].Imaginary - z[high].Imaginary));
            z[low] = new(mapped.Real, -mapped.Imaginary);
            z[high] = mapped;
        }
    }
}
