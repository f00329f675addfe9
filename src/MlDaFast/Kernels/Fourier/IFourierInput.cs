using System.Runtime.CompilerServices;

namespace MlDaFast.Kernels;

/// <summary>A pointwise function that a transform applies as it reads its signal, which saves a pass over memory.</summary>
internal unsafe interface IFourierInput
{
    static abstract ComplexLanes<T> Read<T>(ComplexLanes<T>* source)
        where T : unmanaged, ILanes<T>;
}

internal readonly unsafe struct AsGiven : IFourierInput
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes<T> Read<T>(ComplexLanes<T>* source)
        where T : unmanaged, ILanes<T> => *source;
}

/// <summary>Squares each part, as both are samples of a real signal.</summary>
internal readonly unsafe struct Squared : IFourierInput
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes<T> Read<T>(ComplexLanes<T>* source)
        where T : unmanaged, ILanes<T>
    {
        T real = source->Real;
        T imaginary = source->Imaginary;
        return new(real * real, imaginary * imaginary);
    }
}
