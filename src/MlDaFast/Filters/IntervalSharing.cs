using System.Numerics;
using System.Runtime.CompilerServices;

namespace MlDaFast;

/// <summary>Ways to give all the members of an interval one step.</summary>
internal static class IntervalSharing
{
    /// <summary>Gives every member of another interval the step of this one's first member.</summary>
    public static void ShareFirstWith(this StepInterval source, StepInterval destination)
    {
        for (int row = 0; row < destination.Values.Variables; row++)
        {
            double value = row < source.Values.Variables ? source.Values[row][0] : 0;
            destination.Values.Padded.Slice(row * destination.Values.Stride, destination.Values.Stride).Fill(value);
        }
    }

    /// <summary>
    /// Sets all that there is to a step of a model with no inputs. A small system's whole step takes only a few times as long.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void SetClock(this StepInterval interval, double start, double length)
    {
        ref double starts = ref interval.Values.GetPinnableReference();
        var stride = (nuint)interval.Values.Stride;
        for (nuint lane = 0; lane < stride; lane += (nuint)Vector<double>.Count)
        {
            Vector.Create(start).StoreUnsafe(ref starts, lane);
            Vector.Create(length).StoreUnsafe(ref starts, stride + lane);
        }
    }
}
