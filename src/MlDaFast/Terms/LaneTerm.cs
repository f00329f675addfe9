using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>A term that is written once over any vector.</summary>
internal unsafe interface ILaneTerm
{
    T Evaluate<T>(double* sources)
        where T : unmanaged, ILanes<T>;
}

/// <summary>Runs an <see cref="ILaneTerm"/> on the machine's vectors. It takes a struct, so that the call is direct.</summary>
internal static unsafe class LaneTerm
{
    public static void Add<TTerm>(TTerm term, double* rates, double* sources, int members)
        where TTerm : struct, ILaneTerm
    {
        if (Lanes512.IsSupported)
            Add<TTerm, Lanes512>(term, rates, sources, members);
        else
            Add<TTerm, PortableLanes>(term, rates, sources, members);
    }

    private static void Add<TTerm, T>(TTerm term, double* rates, double* sources, int members)
        where TTerm : struct, ILaneTerm
        where T : unmanaged, ILanes<T>
    {
        for (int lane = 0; lane < members; lane += T.Count)
            (T.Load(rates + lane) + term.Evaluate<T>(sources + lane)).Store(rates + lane);
    }
}
