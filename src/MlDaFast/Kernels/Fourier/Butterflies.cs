using System.Numerics;
using System.Runtime.CompilerServices;

namespace MlDaFast.Kernels;

/// <summary>
/// One Stockham pass of a transform whose length is done × radix × left. For each p below left and q below done, the
/// values at q + done × (p + j × left) are transformed over j, and result k, times root done × p × k, goes to q + done × (p × radix + k).
/// </summary>
internal static unsafe class Butterflies<T, TInput>
    where T : unmanaged, ILanes<T>
    where TInput : struct, IFourierInput
{
    private const MethodImplOptions Kernel = MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Pass(int radix, ComplexLanes<T>* source, ComplexLanes<T>* destination, Complex* roots, nint done, nint left)
    {
        if (radix == 8)
            Radix8(source, destination, roots, done, left);
        else if (radix == 4)
            Radix4(source, destination, roots, done, left);
        else if (radix == 2)
            Radix2(source, destination, roots, done, left);
        else if (radix == 3)
            Radix3(source, destination, roots, done, left);
        else if (radix == 5)
            Radix5(source, destination, roots, done, left);
        else
            OddRadix(radix, source, destination, roots, done, left);
    }

    [MethodImpl(Kernel)]
    private static void Radix2(ComplexLanes<T>* x, ComplexLanes<T>* y, Complex* roots, nint done, nint left)
    {
        nint gap = done * left;
        for (nint root = 0; root < gap; root += done, y += done)
        {
            for (ComplexLanes<T>* end = x + done; x < end; x++, y++)
            {
                ComplexLanes<T> a = TInput.Read(x);
                ComplexLanes<T> b = TInput.Read(x + gap);
                y[0] = a + b;
                y[done] = (a - b).Times(roots + root);
            }
        }
    }

    [MethodImpl(Kernel)]
    private static void Radix3(ComplexLanes<T>* x, ComplexLanes<T>* y, Complex* roots, nint done, nint left)
    {
        nint gap = done * left;
        T cosine = T.Of(-0.5);
        T sine = T.Of(roots[gap].Imaginary);
        T minusSine = -sine;
        for (nint root = 0; root < gap; root += done, y += 2 * done)
        {
            for (ComplexLanes<T>* end = x + done; x < end; x++, y++)
            {
                ComplexLanes<T> a = TInput.Read(x);
                ComplexLanes<T> b = TInput.Read(x + gap);
                ComplexLanes<T> c = TInput.Read(x + 2 * gap);
                ComplexLanes<T> sum = b + c;
                ComplexLanes<T> difference = b - c;
                ComplexLanes<T> even = a.Plus(cosine, sum);
                y[0] = a + sum;
                y[done] = even.PlusI(sine, difference).Times(roots + root);
                y[2 * done] = even.PlusI(minusSine, difference).Times(roots + 2 * root);
            }
        }
    }

    [MethodImpl(Kernel)]
    private static void Radix4(ComplexLanes<T>* x, ComplexLanes<T>* y, Complex* roots, nint done, nint left)
    {
        nint gap = done * left;
        for (nint root = 0; root < gap; root += done, y += 3 * done)
        {
            for (ComplexLanes<T>* end = x + done; x < end; x++, y++)
            {
                ComplexLanes<T> a = TInput.Read(x);
                ComplexLanes<T> b = TInput.Read(x + gap);
                ComplexLanes<T> c = TInput.Read(x + 2 * gap);
                ComplexLanes<T> d = TInput.Read(x + 3 * gap);
                ComplexLanes<T> evenSum = a + c;
                ComplexLanes<T> evenDifference = a - c;
                ComplexLanes<T> oddSum = b + d;
                ComplexLanes<T> oddDifference = b - d;
                b = evenDifference.MinusI(oddDifference);
                c = evenSum - oddSum;
                d = evenDifference.PlusI(oddDifference);
                if (root != 0)
                {
                    b = b.Times(roots + root);
                    c = c.Times(roots + 2 * root);
                    d = d.Times(roots + 3 * root);
                }

                y[0] = evenSum + oddSum;
                y[done] = b;
                y[2 * done] = c;
                y[3 * done] = d;
            }
        }
    }

    [MethodImpl(Kernel)]
    private static void Radix5(ComplexLanes<T>* x, ComplexLanes<T>* y, Complex* roots, nint done, nint left)
    {
        nint gap = done * left;
        T cosine1 = T.Of(roots[gap].Real);
        T sine1 = T.Of(roots[gap].Imaginary);
        T cosine2 = T.Of(roots[2 * gap].Real);
        T sine2 = T.Of(roots[2 * gap].Imaginary);
        for (nint root = 0; root < gap; root += done, y += 4 * done)
        {
            for (ComplexLanes<T>* end = x + done; x < end; x++, y++)
            {
                ComplexLanes<T> a = TInput.Read(x);
                ComplexLanes<T> b = TInput.Read(x + gap);
                ComplexLanes<T> c = TInput.Read(x + 2 * gap);
                ComplexLanes<T> d = TInput.Read(x + 3 * gap);
                ComplexLanes<T> e = TInput.Read(x + 4 * gap);
                ComplexLanes<T> sum1 = b + e;
                ComplexLanes<T> difference1 = b - e;
                ComplexLanes<T> sum2 = c + d;
                ComplexLanes<T> difference2 = c - d;
                ComplexLanes<T> even1 = a.Plus(cosine1, sum1).Plus(cosine2, sum2);
                ComplexLanes<T> odd1 = (sine1 * difference1).Plus(sine2, difference2);
                ComplexLanes<T> even2 = a.Plus(cosine2, sum1).Plus(cosine1, sum2);
                ComplexLanes<T> odd2 = (sine2 * difference1).Plus(-sine1, difference2);
                y[0] = a + sum1 + sum2;
                y[done] = even1.PlusI(odd1).Times(roots + root);
                y[2 * done] = even2.PlusI(odd2).Times(roots + 2 * root);
                y[3 * done] = even2.MinusI(odd2).Times(roots + 3 * root);
                y[4 * done] = even1.MinusI(odd1).Times(roots + 4 * root);
            }
        }
    }

    [MethodImpl(Kernel)]
    private static void Radix8(ComplexLanes<T>* x, ComplexLanes<T>* y, Complex* roots, nint done, nint left)
    {
        nint gap = done * left;
        T halfRoot2 = T.Of(0.70710678118654752440);
        T minusHalfRoot2 = T.Of(-0.70710678118654752440);
        for (nint root = 0; root < gap; root += done, y += 7 * done)
        {
            for (ComplexLanes<T>* end = x + done; x < end; x++, y++)
            {
                ComplexLanes<T> a0 = TInput.Read(x);
                ComplexLanes<T> a2 = TInput.Read(x + 2 * gap);
                ComplexLanes<T> a4 = TInput.Read(x + 4 * gap);
                ComplexLanes<T> a6 = TInput.Read(x + 6 * gap);
                ComplexLanes<T> sum0 = a0 + a4;
                ComplexLanes<T> difference0 = a0 - a4;
                ComplexLanes<T> sum2 = a2 + a6;
                ComplexLanes<T> difference2 = a2 - a6;
                ComplexLanes<T> even0 = sum0 + sum2;
                ComplexLanes<T> even1 = difference0.MinusI(difference2);
                ComplexLanes<T> even2 = sum0 - sum2;
                ComplexLanes<T> even3 = difference0.PlusI(difference2);

                ComplexLanes<T> a1 = TInput.Read(x + gap);
                ComplexLanes<T> a3 = TInput.Read(x + 3 * gap);
                ComplexLanes<T> a5 = TInput.Read(x + 5 * gap);
                ComplexLanes<T> a7 = TInput.Read(x + 7 * gap);
                ComplexLanes<T> sum1 = a1 + a5;
                ComplexLanes<T> difference1 = a1 - a5;
                ComplexLanes<T> sum3 = a3 + a7;
                ComplexLanes<T> difference3 = a3 - a7;
                ComplexLanes<T> odd0 = sum1 + sum3;
                ComplexLanes<T> odd1 = difference1.MinusI(difference3);
                ComplexLanes<T> odd2 = sum1 - sum3;
                ComplexLanes<T> odd3 = difference1.PlusI(difference3);
                odd1 = odd1.MinusI(odd1);
                odd3 = odd3.PlusI(odd3);

                y[0] = even0 + odd0;
                y[4 * done] = (even0 - odd0).Times(roots + 4 * root);
                y[done] = even1.Plus(halfRoot2, odd1).Times(roots + root);
                y[5 * done] = even1.Plus(minusHalfRoot2, odd1).Times(roots + 5 * root);
                y[2 * done] = even2.MinusI(odd2).Times(roots + 2 * root);
                y[6 * done] = even2.PlusI(odd2).Times(roots + 6 * root);
                y[3 * done] = even3.Plus(minusHalfRoot2, odd3).Times(roots + 3 * root);
                y[7 * done] = even3.Plus(halfRoot2, odd3).Times(roots + 7 * root);
            }
        }
    }

    /// <summary>Results k and radix − k share their products, as the roots are conjugate. The source is overwritten.</summary>
    [MethodImpl(Kernel)]
    private static void OddRadix(nint radix, ComplexLanes<T>* x, ComplexLanes<T>* y, Complex* roots, nint done, nint left)
    {
        nint gap = done * left;
        nint length = radix * gap;
        for (nint root = 0; root < gap; root += done, y += (radix - 1) * done)
        {
            for (ComplexLanes<T>* end = x + done; x < end; x++, y++)
            {
                ComplexLanes<T> first = TInput.Read(x);
                ComplexLanes<T> total = first;
                for (nint low = gap, high = length - gap; low < high; low += gap, high -= gap)
                {
                    ComplexLanes<T> a = TInput.Read(x + low);
                    ComplexLanes<T> b = TInput.Read(x + high);
                    total += x[low] = a + b;
                    x[high] = a - b;
                }

                y[0] = total;
                for (nint k = 1; 2 * k < radix; k++)
                {
                    ComplexLanes<T> even = first;
                    ComplexLanes<T> odd = default;
                    for (nint low = gap, high = length - gap, angle = 0; low < high; low += gap, high -= gap)
                    {
                        angle += k * gap;
                        angle -= angle >= length ? length : 0;
                        even = even.Plus(T.Of(roots[angle].Real), x[low]);
                        odd = odd.Plus(T.Of(roots[angle].Imaginary), x[high]);
                    }

                    y[k * done] = even.PlusI(odd).Times(roots + k * root);
                    y[(radix - k) * done] = even.MinusI(odd).Times(roots + (radix - k) * root);
                }
            }
        }
    }
}
