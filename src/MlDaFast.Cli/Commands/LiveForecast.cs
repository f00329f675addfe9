using MlDaFast.Files;

namespace MlDaFast.Cli.Commands;

/// <summary>Answers each row of standard input with a forecast, and keeps the model saved however the run ends.</summary>
/// <param name="model">The model.</param>
/// <param name="writer">Makes and writes a forecast.</param>
/// <param name="options">Where warnings go, and what stops it.</param>
internal sealed class LiveForecast(TrainedModel model, ForecastWriter writer, JobOptions options)
{
    private readonly long _rowsBefore = model.Rows;

    /// <summary>The file to save to again and again; null for none.</summary>
    public string? SavePath { get; init; }

    /// <summary>The most rows between two of those saves.</summary>
    public int SaveRows { get; init; }

    /// <summary>A pipe or a device to save to, which can take only one model; null for none.</summary>
    public Stream? SaveStream { get; init; }

    private long NewRows => model.Rows - _rowsBefore;

    private bool Saves => SavePath is not null || SaveStream is not null;

    /// <summary>Whether a path is a file that each save can replace.</summary>
    public static bool CanReplace(string path) =>
        path is not ("" or Outputs.Standard)
        && DescriptorStream.NamedBy(path) is null
        && FileStatus.Of(path) is null or { IsRegular: true };

    /// <summary>Goes on until the input ends, a signal comes, a row is bad, or the reader of the output leaves.</summary>
    public void Run(Terminal terminal)
    {
        Checkpoints? checkpoints = SavePath is null ? null : new(model, SavePath, SaveRows, options.Warn!);
        if (Saves)
            Interruption.AllowTimeToSave();

        try
        {
            using Stream input = terminal.OpenInput();
            model.Follow(checkpoints?.SavingWhileIdle(input) ?? input, Terminal.InputName, Answer, options);
        }
        catch (OperationCanceledException)
        {
            // This is how a service is stopped.
        }
        catch (InvalidDataException exception) when (Saves && NewRows > 0)
        {
            Save();
            throw new InvalidDataException(
                $"{exception.Message} The model was saved as it stood after the {Wording.Count(NewRows, "row")} before that.", exception);
        }
        catch (IOException) when (NewRows > 0)
        {
            Save();
            throw;
        }

        Save();

        void Answer(string place)
        {
            if (writer.Write(firstInput: NewRows) is { } blowUp)
                options.Warn!($"{place}: {blowUp} Its later leads are NaN.");
            checkpoints?.SaveIfDue();
        }
    }

    private void Save()
    {
        if (SavePath is not null)
            model.Save(SavePath);
        if (SaveStream is null)
            return;

        model.Save(SaveStream);
        SaveStream.Flush();
    }
}
