namespace MlDaFast.Files;

/// <summary>A MATLAB file: versions 5 to 7, or version 7.3, which is HDF5 behind the same header.</summary>
internal sealed class MatlabCodec : TableCodec
{
    private const int HeaderBytes = 128;

    public override bool Recognises(ReadOnlySpan<byte> head) =>
        (head.StartsWith("MATLAB "u8) && head.IndexOf(" MAT-file"u8) is > 0 and < 16)
        || (head.Length >= HeaderBytes && head[124..HeaderBytes] is [0, 1, (byte)'I', (byte)'M'] or [1, 0, (byte)'M', (byte)'I']);

    public override TableSource Open(Stream stream, TableRequest request)
    {
        var damage = new Damage(request, "MATLAB file");
        Span<byte> header = stackalloc byte[HeaderBytes];
        if (stream.ReadAtLeast(header, HeaderBytes, throwOnEndOfStream: false) < HeaderBytes)
            throw damage.CutShort();

        bool isBigEndian = header[^1] == 'I';
        return ArrayTable.Of(
            header[isBigEndian ? 124 : 125] switch
            {
                1 => new MatlabReader(isBigEndian, request, damage).ReadArrays(stream),
                2 => Hdf5Walker.ReadArrays(stream, request, damage, isMatlab: true),
                _ => throw damage.Found("its version is not known"),
            },
            request,
            damage);
    }
}
