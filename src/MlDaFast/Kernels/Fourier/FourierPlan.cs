using System.Numerics;

namespace MlDaFast.Kernels;

/// <summary>
/// The forward complex transform of one length, with a signal in each lane. It is Stockham's self-sorting
/// algorithm, or Bluestein's where the length has a large prime factor. It is immutable and safe to share.
/// </summary>
internal sealed unsafe class FourierPlan
{
    /// <summary>Above this, a prime's quadratic butterfly costs more than Bluestein's two padded transforms.</summary>
    public const int LargestRadix = 61;

    private readonly int[] _radices;
    private readonly Complex[] _roots;
    private readonly Bluestein? _bluestein;

    public FourierPlan(int length)
    {
        Length = length;
        _radices = Factorise(length);
        _bluestein = _radices[^1] > LargestRadix ? new Bluestein(length) : null;
        _roots = _bluestein is null ? [.. Enumerable.Range(0, length).Select(k => Root(k, length))] : [];
    }

    public int Length { get; }

    /// <summary>The complex values that each of the two buffers must hold.</summary>
    public int BufferLength => _bluestein?.PaddedLength ?? Length;

    /// <summary>exp(−2πi k / n).</summary>
    public static Complex Root(long k, long n)
    {
        (double sine, double cosine) = double.SinCosPi(2.0 * k / n);
        return new(cosine, -sine);
    }

    /// <summary>Transforms <paramref name="signal"/>. The two buffers may change places.</summary>
    public void Transform<T, TInput>(ref ComplexLanes<T>* signal, ref ComplexLanes<T>* spare)
        where T : unmanaged, ILanes<T>
        where TInput : struct, IFourierInput
    {
        if (_bluestein is not null)
        {
            _bluestein.Transform<T, TInput>(ref signal, ref spare);
            return;
        }

        ComplexLanes<T>* source = signal;
        ComplexLanes<T>* destination = spare;
        fixed (Complex* roots = _roots)
        {
            int done = 1;
            int left = Length;
            foreach (int radix in _radices)
            {
                left = radix == 8 ? left >> 3 : radix == 4 ? left >> 2 : left / radix;
                if (done == 1)
                    Butterflies<T, TInput>.Pass(radix, source, destination, roots, done, left);
                else
                    Butterflies<T, AsGiven>.Pass(radix, source, destination, roots, done, left);
                ComplexLanes<T>* used = source;
                source = destination;
                destination = used;
                done *= radix;
            }
        }

        signal = source;
        spare = destination;
    }

    /// <summary>Powers of two first, then the odd primes in rising order.</summary>
    private static int[] Factorise(int length)
    {
        List<int> radices = [];
        int twos = BitOperations.TrailingZeroCount(length);
        int odd = length >> twos;
        for (int bits; twos > 0; twos -= bits)
            radices.Add(1 << (bits = twos == 4 ? 2 : Math.Min(twos, 3)));
        for (int prime = 3; (long)prime * prime <= odd; prime += 2)
        {
            for (; odd % prime == 0; odd /= prime)
                radices.Add(prime);
        }

        if (odd > 1 || radices.Count == 0)
            radices.Add(odd);
        return [.. radices];
    }
}
