using System.Runtime.CompilerServices;
using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>Replaces the members that a step has overflowed, or taken out of the equations' domain.</summary>
internal sealed class MemberRepair(FilterSetup setup)
{
    /// <summary>A member a hundred times as far away as both its fellows and the typical variation is on its way to infinity.</summary>
    private const double RunawaySquare = 1e4;

    /// <summary>Variables taken at a time, so that each group of members finds them in the first-level cache.</summary>
    private const int Block = 16;

    private readonly Domain _domain = setup.Model.Domain;
    private readonly double[] _scales = Array.ConvertAll(setup.Climate.Variation, variation => 1 / variation);
    private readonly AlignedBuffer _distances = new(AlignedBuffer.Pad(setup.Members));
    private readonly int[] _sound = new int[setup.Members];

    /// <summary>Returns how many it replaced. It replaces none if fewer than <paramref name="leastSound"/> are sound.</summary>
    /// <param name="states">The members.</param>
    /// <param name="centre">A recent mean, from which distances are measured.</param>
    /// <param name="memory">What remembers each member's past, if anything does.</param>
    /// <param name="leastSound">The members that must be left, at least two.</param>
    /// <param name="key">Varies the choice of the members that stand in.</param>
    public int Repair(Ensemble states, ReadOnlySpan<double> centre, IMemoryStepper? memory, int leastSound, long key)
    {
        if (Lanes512.IsSupported)
            Measure<Lanes512>(states, centre);
        else
            Measure<PortableLanes>(states, centre);

        Span<double> distances = _distances.Span[..states.Members];
        _domain.Sum(distances);
        double limit = RunawaySquare * _domain.WholeVariables;
        foreach (double distance in distances)
        {
            if (!(distance <= limit))
                return Replace(states, distances, Math.Max(limit, RunawaySquare * Median(distances)), memory, leastSound, key);
        }

        return 0;
    }

    /// <summary>The lower median of the finite values; 0 if there are none.</summary>
    private static double Median(ReadOnlySpan<double> values)
    {
        int finite = 0;
        foreach (double value in values)
            finite += double.IsFinite(value) ? 1 : 0;

        double median = 0;
        foreach (double value in values)
        {
            int below = 0;
            foreach (double other in values)
                below += other < value ? 1 : 0;

            if (double.IsFinite(value) && 2 * below < finite)
                median = Math.Max(median, value);
        }

        return median;
    }

    private int Replace(Ensemble states, ReadOnlySpan<double> distances, double limit, IMemoryStepper? memory, int leastSound, long key)
    {
        limit = Math.Min(limit, double.MaxValue);
        int sound = 0;
        for (int member = 0; member < distances.Length; member++)
        {
            if (distances[member] <= limit)
                _sound[sound++] = member;
        }

        if (sound < leastSound)
            return 0;

        var random = new SeededRandom(key);
        for (int member = 0; member < distances.Length; member++)
        {
            if (distances[member] <= limit)
                continue;

            // A copy would never part from its original, and a point between two members is as possible as they are.
            int pick = random.NextIndex(sound);
            int first = _sound[pick];
            int second = _sound[(pick + 1 + random.NextIndex(sound - 1)) % sound];
            double share = 0.5 * random.NextUniform();
            for (int variable = 0; variable < states.Variables; variable++)
                states[variable][member] = double.Lerp(states[variable][first], states[variable][second], share);

            memory?.CopyMember(first, member);
        }

        return distances.Length - sound;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private unsafe void Measure<T>(Ensemble states, ReadOnlySpan<double> centre)
        where T : unmanaged, ILanes<T>
    {
        int end = _domain.FirstOwned + _domain.OwnedCount;
        nint stride = states.Stride;
        fixed (double* rows = states, distances = _distances, middles = centre, scales = _scales)
        {
            for (int lane = 0; lane < stride; lane += T.Count)
                default(T).Store(distances + lane);

            for (int first = _domain.FirstOwned; first < end; first += Block)
            {
                for (int lane = 0; lane < states.Members; lane += T.Count)
                {
                    T sum = T.Load(distances + lane);
                    double* value = rows + first * stride + lane;
                    for (int variable = first, last = Math.Min(first + Block, end); variable < last; variable++, value += stride)
                    {
                        T distance = (T.Load(value) - T.Of(middles[variable])) * T.Of(scales[variable]);
                        sum = T.MultiplyAdd(distance, distance, sum);
                    }

                    sum.Store(distances + lane);
                }
            }
        }
    }
}
