namespace MlDaFast.Kernels;

/// <summary>
/// A vector of doubles. A kernel is written once over this, and runs as <see cref="Lanes512"/> where
/// <see cref="Lanes512.IsSupported"/> and as <see cref="PortableLanes"/> elsewhere.
/// </summary>
internal unsafe interface ILanes<T> : IProductLanes<T>
    where T : unmanaged, ILanes<T>
{
    static abstract T operator +(T left, T right);

    static abstract T operator -(T left, T right);

    static abstract T operator *(T left, T right);

    static abstract T operator /(T left, T right);

    static abstract T operator -(T value);

    /// <summary>Bitwise and: with a mask from <see cref="LessThan"/>, it zeroes lanes whatever they hold.</summary>
    static abstract T operator &(T left, T right);

    static abstract T operator |(T left, T right);

    /// <summary>Shifts each lane's bits.</summary>
    static abstract T operator <<(T value, int bits);

    static abstract T Of(double value);

    /// <summary>Lane i is <c>source[indices[i]]</c>.</summary>
    static abstract T Gather(double* source, int* indices);

    /// <summary>The smaller value; NaN where <paramref name="value"/> is NaN.</summary>
    static abstract T AtMost(T value, T limit);

    /// <summary>The larger value; NaN where <paramref name="value"/> is NaN.</summary>
    static abstract T AtLeast(T value, T limit);

    static abstract T Abs(T value);

    static abstract T Sqrt(T value);

    /// <summary>All bits set in the lanes where left is below right.</summary>
    static abstract T LessThan(T left, T right);

    static abstract T Select(T mask, T whereSet, T whereClear);

    /// <summary>A mask of the first <paramref name="count"/> lanes; the count may lie outside the vector.</summary>
    static abstract T FirstLanes(int count);

    double Sum();
}
