using System.Globalization;
using System.Text;

namespace MlDaFast.Files;

/// <summary>How to read a table where the file cannot say: a problem file's <c>[data]</c>. Null means "find out from the file".</summary>
internal sealed record TableFormat
{
    /// <summary>The columns that together hold the time; empty for none.</summary>
    public string[]? Time { get; init; }

    /// <summary>The time column's advance from one row to the next; in seconds for dates.</summary>
    public double? Step { get; init; }

    /// <summary>Whether that was written as a span, such as "10 min", and not as a number.</summary>
    public bool StepIsSpan { get; init; }

    /// <summary>The model's dt, which a numeric time column is likely to advance by.</summary>
    public double ModelStep { get; init; }

    public string? TimeFormat { get; init; }

    /// <summary>One unit of model time, in the time column; in seconds for dates.</summary>
    public double? TimeUnit { get; init; }

    /// <summary>Whether that was written as a span, such as "1 h", and not as a number.</summary>
    public bool TimeUnitIsSpan { get; init; }

    /// <summary>The zone of dates that have no offset.</summary>
    public Zone? Zone { get; init; }

    /// <summary>The column that names separate recordings.</summary>
    public string? Run { get; init; }

    /// <summary>The calendar of a climate model's dates; null for the real one.</summary>
    public ModelCalendar? Calendar { get; init; }

    /// <summary>The sheet of a workbook, the group of a file of arrays, or the member of an archive.</summary>
    public string? Sheet { get; init; }

    /// <summary>The arrays that hold the fields of the model's grid.</summary>
    public string[]? Fields { get; init; }

    /// <summary>The model whose variables the columns may be.</summary>
    public Model? Model { get; init; }

    /// <summary>The megabytes that a file may unpack to.</summary>
    public double? UnpackLimit { get; init; }

    /// <summary>Within a packed file: what it has unpacked to so far.</summary>
    public Unpacking? Unpacking { get; init; }

    /// <summary>Within a packed file: how many formats have been opened on the way.</summary>
    public int Layers { get; init; }

    /// <summary>Whether the file has dates of its own, which come as ISO 8601 whatever <see cref="TimeFormat"/> says of text.</summary>
    public bool HasTypedDates { get; init; }

    /// <summary>Whether only the rows matter and not their model times, as in a truth, which has a row for each of the data's.</summary>
    public bool IsBeside { get; init; }

    /// <summary>The names that the run column may have. Our own outputs call it "run".</summary>
    public IEnumerable<string> RunNames => new[] { Run, IsBeside ? "run" : null }.OfType<string>();

    public char? Separator { get; init; }

    public char? Decimal { get; init; }

    /// <summary>The decimal mark to assume if the table leaves it in doubt.</summary>
    public char? FallbackDecimal { get; init; }

    public Encoding? Encoding { get; init; }

    /// <summary>More spellings of a missing value.</summary>
    public string[] Missing { get; init; } = [];

    /// <summary>Whether a blank line is a row of missing values.</summary>
    public bool? BlankIsMissing { get; init; }

    /// <summary>The names of the columns of a table that has no header.</summary>
    public string[]? Columns { get; init; }

    /// <summary>Whether a table without a header may hold exactly the wanted columns, in order.</summary>
    public bool HeaderIsOptional { get; init; }

    /// <summary>Whether rows are answered as they arrive, so that an empty one cannot wait to see if it ends the table.</summary>
    public bool IsLive { get; init; }

    public static TableFormat Read(Section? data, Model model)
    {
        data?.Allow(
            "time", "step", "time_format", "time_unit", "time_zone", "calendar", "run", "sheet", "fields", "unpack_limit", "separator",
            "decimal", "encoding", "missing", "blank_lines", "columns");
        return new()
        {
            Model = model,
            ModelStep = model.TimeStep,
            Time = data?["time"] is { Value: false } ? [] : Texts(data?["time"]),
            Step = data?["step"] is { } step ? ReadSpan(step) : null,
            StepIsSpan = IsSpan(data?["step"]),
            TimeFormat = data?["time_format"] is { } pattern ? ReadTimeFormat(pattern) : null,
            TimeUnit = data?["time_unit"] is { } unit ? ReadSpan(unit) : null,
            TimeUnitIsSpan = IsSpan(data?["time_unit"]),
            Zone = data?["time_zone"] is { } zone ? ReadZone(zone) : null,
            Run = data?["run"]?.Text(),
            Calendar = data?["calendar"] is { } calendar ? ReadCalendar(calendar) : null,
            Sheet = data?["sheet"]?.Text(),
            Fields = Texts(data?["fields"]),
            UnpackLimit = data?["unpack_limit"]?.Positive(),
            Separator = data?["separator"] is { } separator ? ReadSeparator(separator) : null,
            Decimal = data?["decimal"] is { } mark ? ".,"[mark.Choice(".", ",")] : null,
            Encoding = data?["encoding"] is { } name
                ? TextInput.Named(name.Text()) ?? throw name.Error("is not a known encoding. An example is \"windows-1251\".")
                : null,
            Missing = [.. (data?["missing"]?.Items() ?? []).Select(item => item.Value as string ?? NumberText.ToToml(item.Number()))],
            BlankIsMissing = data?["blank_lines"] is { } blank ? blank.Choice("skip", "missing") == 1 : null,
            Columns = Texts(data?["columns"]),
        };
    }

    /// <summary>
    /// The format of a table beside the data, such as a truth. It may come from another program, so its layout is found afresh.
    /// </summary>
    public TableFormat ForOtherTable() => new()
    {
        ModelStep = ModelStep,
        Step = Step,
        StepIsSpan = StepIsSpan,
        TimeFormat = TimeFormat,
        TimeUnit = TimeUnit,
        TimeUnitIsSpan = TimeUnitIsSpan,
        Zone = Zone,
        Run = Run,
        Calendar = Calendar,
        Fields = Fields,
        Model = Model,
        UnpackLimit = UnpackLimit,
        IsBeside = true,
        Missing = Missing,
        Time = Time is [] ? Time : null,
        FallbackDecimal = Decimal,
    };

    public Moment ParseTime(ReadOnlySpan<char> text)
    {
        Moment time = Calendar?.Parse(text) ?? Moment.Parse(text, TimeFormat);
        if (time.IsValid || !HasTypedDates)
            return time;
        return Moment.Parse(text, format: null) is { IsDate: true, HasTwoReadings: false } date ? date : time;
    }

    /// <summary>The format for a column of numbers that each stand for this many seconds: its spans are in that unit.</summary>
    public TableFormat ForUnit(double seconds) => this with
    {
        Step = StepIsSpan ? Step / seconds : Step,
        TimeUnit = TimeUnitIsSpan ? TimeUnit / seconds : TimeUnit,
    };

    /// <summary>Whether times that are off the step can be placed in model time.</summary>
    /// <param name="areDates">Whether they are dates, which have no unit of their own.</param>
    /// <param name="knownStep">The step that was given or seen before, or NaN. Unless it is dt, the column is not model time.</param>
    public bool AllowsUnevenTimes(bool areDates, double knownStep) =>
        TimeUnit is not null
        || (Step is null && (IsBeside || (!areDates && (double.IsNaN(knownStep) || Cadence.IsNear(knownStep, ModelStep)))));

    /// <summary>The names of the columns before the wanted ones, in an array that has <paramref name="spare"/> more than those.</summary>
    public IEnumerable<string> LeadingColumns(int spare)
    {
        string[] time = Time ?? [];
        return Run is not null && spare > time.Length ? [Run, .. time] : time.Take(spare);
    }

    private static string[]? Texts(Entry? entry) => entry?.Items().Select(item => item.Text()).ToArray();

    private static char ReadSeparator(Entry entry) => entry.Text() switch
    {
        "tab" => '\t',
        "space" => ' ',
        [char single] when !char.IsLetterOrDigit(single) && single is not ('"' or '.' or '-') => single,
        _ => throw entry.Error("must be one character such as \";\", or \"tab\" or \"space\"."),
    };

    private static bool IsSpan(Entry? entry) => entry?.Value is string text && Spans.Parse(text) is not null;

    private static double ReadSpan(Entry entry) =>
        (entry.Value is string text && Spans.Parse(text) is { } seconds ? entry with { Value = seconds } : entry).Positive();

    private static Zone ReadZone(Entry entry) => Zone.Find(entry.Text().Trim())
        ?? throw entry.Error($"is not a known zone, such as \"Europe/Berlin\", \"UTC\" or \"+01:00\".{Zone.Suggest(entry.Text())}");

    private static ModelCalendar? ReadCalendar(Entry entry) => entry.Text() == "standard"
        ? null
        : ModelCalendar.Named(entry.Text()) ?? throw entry.Error("must be \"standard\", \"noleap\", \"all_leap\" or \"360_day\".");

    private static string ReadTimeFormat(Entry entry)
    {
        entry.Explain(() => DateTimeOffset.UnixEpoch.ToString(entry.Text(), CultureInfo.InvariantCulture));
        return entry.Text();
    }
}
