using System.Runtime.CompilerServices;

namespace MlDaFast;

/// <summary>Zeroed doubles that start on a cache line. Reach them with <c>fixed</c>, which keeps them alive.</summary>
internal readonly struct AlignedBuffer
{
    /// <summary>Doubles in a cache line, which is also the widest vector.</summary>
    public const int Line = 8;

    private readonly double[] _array;
    private readonly int _offset;

    public unsafe AlignedBuffer(long length)
    {
        Length = Require.ArrayLength(length + Line) - Line;
        _array = GC.AllocateArray<double>(Length + Line, pinned: true);
        var address = (nuint)Unsafe.AsPointer(ref _array[0]);
        _offset = (int)((0 - address) / sizeof(double) % Line);
    }

    private AlignedBuffer(double[] array, int offset, int length)
    {
        _array = array;
        _offset = offset;
        Length = length;
    }

    public int Length { get; }

    public Span<double> Span => _array.AsSpan(_offset, Length);

    /// <summary>The first double, which never moves. The address is good while the buffer's owner is in use.</summary>
    public unsafe double* Pointer => (double*)Unsafe.AsPointer(ref GetPinnableReference());

    /// <summary>Rounds a count up to whole cache lines.</summary>
    public static int Pad(int count) => (count + Line - 1) & -Line;

    public AlignedBuffer Slice(int start, int length) => new(_array, _offset + start, Span.Slice(start, length).Length);

    public ref double GetPinnableReference() => ref _array[_offset];
}
