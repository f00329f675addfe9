using System.Runtime.CompilerServices;

namespace MlDaFast;

/// <summary>What a <see cref="GlitchScreen"/> takes a value for.</summary>
internal enum Verdict
{
    Reading,

    /// <summary>A logger's mark for no data.</summary>
    Fill,

    /// <summary>Too far off to trust, unless the next values are as well.</summary>
    Glitch,

    /// <summary>A value that shows the filter, and not the sensor, to be far off. Any glitches just before it were real too.</summary>
    Jump,
}

/// <summary>
/// Tells glitches from readings. The filter's own deviation is not enough for that, as a model's errors can have heavy tails. So a value
/// is held back only if its error is sudden, and exceeds both what the signal does in a row and twice the errors that have proved real.
/// </summary>
internal sealed class GlitchScreen(int readings)
{
    /// <summary>A normal error exceeds this many deviations once in 500 million values.</summary>
    public const double SuspectDeviations = 6;

    /// <summary>An accepted error of this many deviations is evidence of a heavy tail.</summary>
    private const double TailDeviations = 3;

    /// <summary>
    /// The most suspect values in a row that are held back before they are believed: one, another if the error is beyond the signal's
    /// own variation, and a third if the value only repeats.
    /// </summary>
    private const int MostSuspects = 3;

    /// <summary>
    /// A run's first values find the state, so their errors teach nothing, and only one far beyond the signal is suspect.
    /// </summary>
    private const int FirstValues = 5;
    private const double FirstVariations = 3;

    /// <summary>
    /// Real signals step by up to this many of their usual changes, while that is no more than this share of their variation.
    /// </summary>
    private const double StepChanges = 5;
    private const double StepShareOfSignal = 0.25;

    /// <summary>How many values the usual change is averaged over, and how many the rarer tail takes to fade.</summary>
    private const int ChangeMemory = 200;
    private const int TailMemory = 2000;

    /// <summary>A value that repeats exactly, this many times beyond both the signal and its level, is a mark too.</summary>
    private const double StuckSizes = 1e3;

    /// <summary>File formats mark no data with numbers from this size up.</summary>
    private const double LeastHugeMark = 1e19;

    private const int SavedValues = 8;

    private readonly History[] _histories = new History[readings];

    private static ReadOnlySpan<double> Marks =>
        [999, 999.25, 999.9, 9999, 9999.9, 99_999, 999_999, 9_999_999, 32_767, 32_768, 65_535, 2_147_483_647, 2_147_483_648];

    /// <summary>Whether a value is one of the usual marks for no data, and too far from what was expected to be a reading.</summary>
    public static bool IsFill(double value, double error, double deviation) =>
        Math.Abs(value) >= LeastHugeMark
            ? error > InnovationMonitor.ImpossibleVariations * deviation
            : error > SuspectDeviations * deviation && (Marks.Contains(Math.Abs(value)) || value is -99 or -99.9 or -99.99);

    /// <summary>Judges a value that is more than <see cref="SuspectDeviations"/> off, without learning from it.</summary>
    public Verdict Judge(int reading, double value, double innovation, double deviation, double variation)
    {
        double error = Math.Abs(innovation);
        ref History history = ref _histories[reading];
        bool repeats = history.Suspects > 0 && value == history.LastSuspect;
        if (IsFill(value, error, deviation) || (repeats && error > StuckSizes * Math.Max(variation, Math.Abs(value - innovation))))
            return Verdict.Fill;

        if (error - Math.Min(history.LastError, error / 2) <= history.Threshold(deviation, variation) || history.Suspects < 0)
            return Verdict.Reading;

        // If the sensor has hardly moved, it is the prediction that has jumped, as it does from a rough start.
        if (history.RunValues > 0 && Math.Abs(value - history.Last) < error / 2)
            return Verdict.Jump;

        int patience = 1 + (error > variation ? 1 : 0) + (repeats ? 1 : 0);
        return history.Suspects < patience ? Verdict.Glitch : Verdict.Jump;
    }

    /// <summary>Learns from a value once its row is done. Returns the change in the number of glitches.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Learn(int reading, Verdict verdict, double value, double innovation, double deviation, double variation, double period)
    {
        ref History history = ref _histories[reading];
        if (verdict == Verdict.Fill)
            return 0;

        if (verdict == Verdict.Glitch)
        {
            history.LastSuspect = value;
            history.Suspects++;
            return 1;
        }

        // After a jump nothing is held back until the filter has caught up.
        int withdrawn = verdict == Verdict.Jump ? (int)history.Suspects : 0;
        double error = Math.Abs(innovation);
        history.Suspects = verdict == Verdict.Jump || (history.Suspects < 0 && error > SuspectDeviations * deviation) ? -1 : 0;
        if (history.RunValues > 0)
        {
            double change = StateSpace.Wrap(value - history.Last, period);
            double share = history.Changes < TailMemory ? 1 / ++history.Changes : 1.0 / TailMemory;
            history.ChangeSquare += double.MaxNative(share, 1.0 / ChangeMemory) * (change * change - history.ChangeSquare);
            history.Tail -= share * history.Tail;
        }

        // Beyond the signal's variation the threshold at most doubles in a row, so that one jump does not blind the screen.
        if (error > TailDeviations * deviation && history.RunValues >= FirstValues)
            history.Tail = Math.Max(history.Tail, Math.Min(2 * error, Math.Max(variation, 2 * history.Threshold(deviation, variation))));

        history.Last = value;
        history.LastError = error;
        history.RunValues++;
        return -withdrawn;
    }

    /// <summary>Forgets the last values, and keeps what it has learnt of the sensors.</summary>
    public void StartRun()
    {
        foreach (ref History history in _histories.AsSpan())
        {
            history.RunValues = 0;
            history.LastError = 0;
            history.Suspects = 0;
        }
    }

    public void CopyFrom(GlitchScreen source) => source._histories.CopyTo(_histories, 0);

    public void Export(Snapshot snapshot, Domain domain)
    {
        for (int part = 0; part < SavedValues; part++)
            snapshot.Add(History.Names[part], domain.GatherReadings(Array.ConvertAll(_histories, history => history.Part(part))));
    }

    public void Import(Snapshot snapshot)
    {
        double[][] parts = [.. History.Names.Select(name => snapshot.Array(name, readings))];
        if (parts[..4].Any(part => part.Any(value => value < 0)) || parts[4].Any(suspects => suspects is < -1 or > MostSuspects))
            throw snapshot.Invalid(History.Names[0], "or an entry beside it is out of range");

        for (int i = 0; i < readings; i++)
            _histories[i] = new(parts[0][i], parts[1][i], parts[2][i], parts[3][i], parts[4][i], parts[5][i], parts[6][i], parts[7][i]);
    }

    /// <summary>One sensor's past. <c>Suspects</c> counts the values in a row that were held back, and is −1 just after a jump.</summary>
    private record struct History(
        double Changes, double ChangeSquare, double Tail, double RunValues,
        double Suspects, double Last, double LastSuspect, double LastError)
    {
        public static string[] Names { get; } =
            ["changes", "change_square", "tail", "run_values", "suspects", "last", "last_suspect", "last_error"];

        public readonly double Part(int part) =>
            ((ReadOnlySpan<double>)[Changes, ChangeSquare, Tail, RunValues, Suspects, Last, LastSuspect, LastError])[part];

        public readonly double Threshold(double deviation, double variation)
        {
            double change = Math.Sqrt(ChangeSquare);
            double step = Math.Max(change, Math.Min(StepChanges * change, StepShareOfSignal * variation));
            double usual = RunValues < FirstValues ? FirstVariations * variation : step;
            return Math.Max(SuspectDeviations * deviation, Math.Max(usual, Tail));
        }
    }
}
