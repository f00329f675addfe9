using System.Text;

namespace MlDaFast.Files;

/// <summary>How to read a table where the file cannot say: a problem file's <c>[data]</c>. Null means "find out from the file".</summary>
internal sealed record TableFormat
{
    private static readonly (string Name, double Seconds)[] s_units =
        [("ms", 1e-3), ("min", 60), ("s", 1), ("h", 3600), ("d", 86400)];

    /// <summary>The columns that together hold the time; empty for none.</summary>
    public string[]? Time { get; init; }

    /// <summary>The time column's advance from one row to the next; in seconds for dates.</summary>
    public double? Step { get; init; }

    /// <summary>The model's dt, which a numeric time column is likely to advance by.</summary>
    public double ModelStep { get; init; }

    public string? TimeFormat { get; init; }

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

    public static TableFormat Read(Section? data, double modelStep)
    {
        data?.Allow("time", "step", "time_format", "separator", "decimal", "encoding", "missing", "blank_lines", "columns");
        return new()
        {
            ModelStep = modelStep,
            Time = data?["time"] is { Value: false } ? [] : Texts(data?["time"]),
            Step = data?["step"] is { } step ? ReadStep(step) : null,
            TimeFormat = data?["time_format"]?.Text(),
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
        TimeFormat = TimeFormat,
        Missing = Missing,
        Time = Time is [] ? Time : null,
        FallbackDecimal = Decimal,
    };

    private static string[]? Texts(Entry? entry) => entry?.Items().Select(item => item.Text()).ToArray();

    private static char ReadSeparator(Entry entry) => entry.Text() switch
    {
        "tab" => '\t',
        "space" => ' ',
        [char single] when !char.IsLetterOrDigit(single) && single is not ('"' or '.' or '-') => single,
        _ => throw entry.Error("must be one character such as \";\", or \"tab\" or \"space\"."),
    };

    private static double ReadStep(Entry entry)
    {
        foreach ((string unit, double seconds) in s_units)
        {
            if (entry.Value is string text && text.EndsWith(unit, StringComparison.Ordinal)
                && NumberText.TryParse(text.AsSpan()[..^unit.Length].Trim(), out double count))
            {
                return (entry with { Value = count * seconds }).Positive();
            }
        }

        return entry.Positive();
    }
}
