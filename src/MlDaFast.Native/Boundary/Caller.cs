using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;

namespace MlDaFast.Native;

/// <summary>Reads and writes the caller's memory, and refuses whatever can be seen to be wrong with a pointer or a size.</summary>
internal static unsafe class Caller
{
    public static void Require(void* pointer, string name)
    {
        if (pointer is null)
            throw new ArgumentException($"{name} is NULL.");
    }

    public static int Count(nuint count, [CallerArgumentExpression(nameof(count))] string name = "") =>
        count <= int.MaxValue ? (int)count : throw new ArgumentException($"{name} is too large: {count}.");

    public static Span<T> Span<T>(T* first, nuint count, [CallerArgumentExpression(nameof(first))] string name = "")
        where T : unmanaged
    {
        if (count > 0)
            Require(first, name);
        return new(first, Count(count, name));
    }

    public static string Text(byte* text, [CallerArgumentExpression(nameof(text))] string name = "")
    {
        Require(text, name);
        return OptionalText(text)!;
    }

    public static string? OptionalText(byte* text) => Marshal.PtrToStringUTF8((nint)text);

    /// <summary>A list that a NULL ends.</summary>
    public static List<string> Texts(byte** texts)
    {
        List<string> all = [];
        for (; texts is not null && *texts is not null; texts++)
            all.Add(Text(*texts));
        return all;
    }

    /// <summary>Texts one after another, each ended by a NUL. A NUL inside one would split it, and so is replaced.</summary>
    public static byte[] Encode(IEnumerable<string> texts) =>
        Encoding.UTF8.GetBytes(string.Concat(texts.Select(text => text.Replace('\0', '\uFFFD') + '\0')));

    /// <summary>Stores the size if it is wanted, and copies the bytes unless only the size was asked for.</summary>
    public static void Give(ReadOnlySpan<byte> bytes, byte* buffer, nuint capacity, nuint* size)
    {
        if (size is not null)
            *size = (nuint)bytes.Length;
        if (buffer is null && capacity == 0 && size is not null)
            return;

        Require(buffer, nameof(buffer));
        if (capacity < (nuint)bytes.Length)
            throw new StatusException(Status.TooSmall, $"The buffer holds {capacity} bytes, where {bytes.Length} are needed.");
        bytes.CopyTo(new(buffer, bytes.Length));
    }

    /// <summary>A copy that never moves, so that C may keep its address while it is alive.</summary>
    public static byte[] Pin(ReadOnlySpan<byte> bytes)
    {
        byte[] pinned = GC.AllocateUninitializedArray<byte>(bytes.Length, pinned: true);
        bytes.CopyTo(pinned);
        return pinned;
    }

    /// <summary>The address of a literal, or of what <see cref="Pin"/> gave.</summary>
    public static byte* AddressOf(ReadOnlySpan<byte> pinned) => (byte*)Unsafe.AsPointer(ref MemoryMarshal.GetReference(pinned));
}
