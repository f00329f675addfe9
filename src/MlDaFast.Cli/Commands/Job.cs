using System.CommandLine;
using System.Diagnostics;
using MlDaFast.Cli.Distributed;
using MlDaFast.Files;

namespace MlDaFast.Cli.Commands;

/// <summary>What assimilate, train and backtest share: a problem with its data, ready for the library, and the files to write.</summary>
internal sealed class Job : IDisposable
{
    private readonly Terminal _terminal;
    private readonly Partition _partition;

    /// <param name="options">The command's options.</param>
    /// <param name="parsed">Their values.</param>
    /// <param name="terminal">Where to report.</param>
    /// <param name="partition">This process's share.</param>
    /// <param name="trains">Whether a reservoir will be trained, which needs more memory.</param>
    /// <param name="otherInput">Another file that the command reads.</param>
    public Job(ProblemOptions options, ParseResult parsed, Terminal terminal, Partition partition, bool trains, string? otherInput)
    {
        (_terminal, _partition, string dataFile) = (terminal, partition, parsed.GetRequiredValue(options.DataFile));
        Summary = new Summary(terminal, parsed.GetValue(options.Shared.Json), options.Shared.GetBackend(parsed, partition.DefaultThreads));
        long began = Stopwatch.GetTimestamp();
        Problem = options.Load(parsed);
        HybridSettings settings = Problem.Settings with { Seed = parsed.GetValue(options.Shared.Seed) };
        Measurement = partition.Divide(Problem.Model, Problem.Measurement, settings);
        Model = partition.Select(Problem.Model);
        Limits.RequireMemory(Model, Measurement.Count, settings, trains);

        Clock = new TimeLine(Problem.Format);
        (Series readings, Series? inputs) = ReadData(dataFile, trains);
        Readings = partition.SelectReadings(readings);
        Options = new TrainingOptions
        {
            Settings = settings,
            Backend = Summary.Backend,
            Inputs = inputs,
            FilterModel = SelectFilterModel(),
            Progress = terminal,
            Cancellation = terminal.Cancellation,
        };
        Summary.AddSeconds("read", began);
        Outputs = new Outputs(terminal, Summary, [Problem.Source, dataFile, otherInput], partition.Writes);
    }

    /// <summary>
    /// The whole problem. <see cref="Model"/>, <see cref="Measurement"/> and <see cref="Readings"/> are this process's share.
    /// </summary>
    public Problem Problem { get; private set; }

    public Model Model { get; private set; }

    public Measurement Measurement { get; }

    public Series Readings { get; }

    public TrainingOptions Options { get; set; }

    public TimeLine Clock { get; }

    public Outputs Outputs { get; }

    public Summary Summary { get; }

    /// <summary>Reads a table of the model's variables, which must have <paramref name="rows"/> rows if that is given.</summary>
    public Series ReadStates(string path, TableFormat? format = null, int? rows = null)
    {
        Series states = DataFile.Read(path, Problem.Variables, format ?? Problem.Format.ForOtherTable(), _terminal.Warn);
        return states.Rows == (rows ?? states.Rows)
            ? _partition.SelectStates(states)
            : throw new InvalidDataException(
                $"{path}: there are {states.Rows} rows, but the data has {rows}. Give one state for each row of the data.");
    }

    /// <summary>Writes a state of <see cref="Model"/> as one of the whole problem. Every process must call it.</summary>
    public void WriteState(TableWriter table, ReadOnlySpan<double> state) =>
        table.Write(Model.Domain is { IsSplit: true } domain ? domain.GatherToFirst(state.Slice(domain.FirstOwned, domain.OwnedCount)) : state);

    /// <summary>If the problem asks, estimates parameters from the first rows, and goes on with the model that they give.</summary>
    public void EstimateParameters(int rows)
    {
        if (Problem.Estimated.Count == 0)
            return;
        long began = Stopwatch.GetTimestamp();
        double[] guess = [.. Problem.Estimated.Select(name => Problem.Parameters[name])];
        ParameterEstimate[] estimates = ParameterEstimator.Estimate(
            values => _partition.Select(Problem.CreateModel(values)), guess, Measurement, Readings.Slice(0, rows), Options);
        Summary.AddEstimates(Problem.Estimated.Zip(estimates));
        Summary.AddSeconds("estimate", began);

        Problem = Problem.WithEstimates([.. estimates.Select(estimate => estimate.Value)]);
        Model = _partition.Select(Problem.Model);
        Options = Options with { FilterModel = SelectFilterModel() };
    }

    /// <summary>Puts the files in place, unless the run was interrupted.</summary>
    public void Commit()
    {
        _terminal.Cancellation.ThrowIfCancellationRequested();
        long began = Stopwatch.GetTimestamp();
        Outputs.Commit();
        Summary.AddSeconds("write", began);
    }

    public void Dispose() => Outputs.Dispose();

    private Model? SelectFilterModel() => Problem.FilterModel is { } other ? _partition.Select(other) : null;

    private (Series Readings, Series? Inputs) ReadData(string path, bool trains)
    {
        (bool isPiped, string name) = path == Outputs.Standard ? (true, Terminal.InputName) : (false, path);
        using Stream stream = isPiped ? _terminal.OpenInput() : TextInput.Open(path);
        (Series readings, Series? inputs) = DataFile.Read(Problem, stream, name, Clock, _terminal.Warn);
        CheckReadings(readings, name, trains);
        return (readings, inputs);
    }

    private void CheckReadings(Series readings, string file, bool trains)
    {
        if (readings.Rows == 0)
            throw new InvalidDataException($"{file}: there are too few rows: none follows the header.");
        var isSeen = new bool[readings.Columns];
        for (int row = 0; row < readings.Rows && isSeen.Contains(false); row++)
        {
            for (int column = 0; column < isSeen.Length; column++)
                isSeen[column] |= !double.IsNaN(readings[row][column]);
        }

        if (trains && !isSeen.Contains(true))
            throw new InvalidDataException($"{file}: every reading is missing, so there is nothing to learn from.");
        if (isSeen.Contains(false))
            _terminal.Warn($"{file}: every value is missing in {Wording.List([.. Problem.Columns.Where((_, column) => !isSeen[column])])}.");
    }
}
