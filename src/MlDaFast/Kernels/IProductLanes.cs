namespace MlDaFast.Kernels;

/// <summary>
/// The part of <see cref="ILanes{T}"/> that products and reservoirs need, which vectors of single precision have too.
/// Pointers, strides and <see cref="Count"/> are in doubles for both: one double's room holds two singles.
/// </summary>
internal unsafe interface IProductLanes<T>
    where T : unmanaged, IProductLanes<T>
{
    static abstract int Count { get; }

    static abstract T Load(double* source);

    /// <summary>One number of an array in this precision, in every lane.</summary>
    static abstract T Repeat(double* values, nint index);

    /// <summary>left × right + addend, fused only where the hardware does that.</summary>
    static abstract T MultiplyAdd(T left, T right, T addend);

    static abstract T Tanh(T value);

    void Store(double* destination);
}
