namespace MlDaFast.Kernels;

/// <summary>A vector of singles, with what its hyperbolic tangent needs.</summary>
internal interface ISingleLanes<T> : IProductLanes<T>
    where T : unmanaged, ISingleLanes<T>
{
    static abstract T operator *(T left, T right);

    static abstract T operator /(T left, T right);

    static abstract T Of(float value);

    /// <summary>The nearest value from −limit to limit.</summary>
    static abstract T Clamp(T value, float limit);
}
