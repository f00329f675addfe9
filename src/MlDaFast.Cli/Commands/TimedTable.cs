using System.Globalization;
using MlDaFast.Files;

namespace MlDaFast.Cli.Commands;

/// <summary>
/// An output table whose rows may begin with their run and their time. Each way to begin a row returns the writer of the rest.
/// </summary>
internal sealed class TimedTable(TableWriter writer, bool hasRun, bool hasTime)
{
    public TableWriter BeginRow(RecordedTable data, int row) =>
        hasTime ? BeginRow(data.RunLabel(row), data.TimeLabel(row), data.Clock) : writer;

    public TableWriter BeginRow(TrainedModel model, int lead) =>
        hasTime ? BeginRow(model.RunLabel(), model.TimeLabel(lead), model.Clock) : writer;

    /// <summary>Begins with a model time of the only run. Its last digits are left out, as they are the rounding of dt.</summary>
    public TableWriter BeginRow(double time) => hasTime ? BeginRow("1", time.ToString("G15", CultureInfo.InvariantCulture), null) : writer;

    public void Flush() => writer.Flush();

    private TableWriter BeginRow(string run, string time, TimeLine? clock)
    {
        writer.Clock = clock ?? writer.Clock;
        if (hasRun)
            writer.WriteText(run);
        writer.WriteText(time);
        return writer;
    }
}
