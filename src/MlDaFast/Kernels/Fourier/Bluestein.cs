using System.Numerics;

namespace MlDaFast.Kernels;

/// <summary>A transform of any length, as a convolution with a chirp that power-of-two transforms carry out (Bluestein 1970).</summary>
internal sealed unsafe class Bluestein
{
    private readonly FourierPlan _padded;
    private readonly Complex[] _chirp;
    private readonly Complex[] _chirpSpectrum;

    public Bluestein(int length)
    {
        _padded = new FourierPlan(Require.ArrayLength((long)BitOperations.RoundUpToPowerOf2(2 * (ulong)length - 1)));
        _chirp = [.. Enumerable.Range(0, length).Select(k => FourierPlan.Root((long)k * k % (2L * length), 2L * length))];
        _chirpSpectrum = new Complex[PaddedLength];
        fixed (double* buffers = new AlignedBuffer(4L * PaddedLength * PortableLanes.Count))
        {
            ComplexLanes<PortableLanes>* signal = (ComplexLanes<PortableLanes>*)buffers;
            ComplexLanes<PortableLanes>* spare = signal + PaddedLength;
            for (int k = 0; k < length; k++)
                signal[k] = signal[-k & (PaddedLength - 1)] = new(PortableLanes.Of(_chirp[k].Real), PortableLanes.Of(-_chirp[k].Imaginary));
            _padded.Transform<PortableLanes, AsGiven>(ref signal, ref spare);
            for (int k = 0; k < PaddedLength; k++)
                _chirpSpectrum[k] = new Complex(*(double*)&signal[k].Real, *(double*)&signal[k].Imaginary) / PaddedLength;
        }
    }

    public int PaddedLength => _padded.Length;

    public void Transform<T, TInput>(ref ComplexLanes<T>* signal, ref ComplexLanes<T>* spare)
        where T : unmanaged, ILanes<T>
        where TInput : struct, IFourierInput
    {
        int length = _chirp.Length;
        int padded = PaddedLength;
        fixed (Complex* chirp = _chirp, chirpSpectrum = _chirpSpectrum)
        {
            for (int k = 0; k < length; k++)
                signal[k] = TInput.Read(signal + k).Times(chirp + k);
            new Span<ComplexLanes<T>>(signal + length, padded - length).Clear();
            _padded.Transform<T, AsGiven>(ref signal, ref spare);

            // The forward transform of a reversed spectrum is its inverse.
            for (int k = 0; k < padded; k++)
                spare[-k & (padded - 1)] = signal[k].Times(chirpSpectrum + k);
            _padded.Transform<T, AsGiven>(ref spare, ref signal);
            for (int k = 0; k < length; k++)
                signal[k] = spare[k].Times(chirp + k);
        }
    }
}
