using System.Runtime.InteropServices;
using MlDaFast.Files;

namespace MlDaFast.Native;

/// <summary>The functions of <c>mlda.h</c> that change, save and load a model.</summary>
internal static unsafe class ModelExports
{
    [UnmanagedCallersOnly(EntryPoint = "mlda_model_assimilate")]
    public static Status Assimilate(nint model, double* readings, nuint readingCount, double* inputs, nuint inputCount) =>
        TakeRow(model, time: null, readings, readingCount, inputs, inputCount);

    [UnmanagedCallersOnly(EntryPoint = "mlda_model_assimilate_at")]
    public static Status AssimilateAt(nint model, double time, double* readings, nuint readingCount, double* inputs, nuint inputCount) =>
        TakeRow(model, time, readings, readingCount, inputs, inputCount);

    [UnmanagedCallersOnly(EntryPoint = "mlda_model_assimilate_data")]
    public static Status AssimilateData(nint model, nint data, int newRun, CallerOptions* options) => Use(model, trained =>
    {
        TableSource[] tables = Handles.Get<Tables>(data, "data").All;
        JobOptions given = CallerOptions.Read(options);
        if (newRun != 0)
        {
            // Starting a run forgets the state, which must outlast a table that is refused.
            RecordedTable.Read(trained.Problem, tables);
            trained.StartRun();
        }

        trained.Assimilate(tables, given);
    });

    [UnmanagedCallersOnly(EntryPoint = "mlda_model_start_run")]
    public static Status StartRun(nint model, double time) => Use(model, trained => trained.StartRun(time));

    [UnmanagedCallersOnly(EntryPoint = "mlda_model_drop_baseline")]
    public static Status DropBaseline(nint model) => Use(model, trained => trained.KeepOnly(ForecastScheme.Hybrid));

    [UnmanagedCallersOnly(EntryPoint = "mlda_model_save")]
    public static Status Save(nint model, byte* path) => Use(model, trained => trained.Save(Caller.Text(path)));

    [UnmanagedCallersOnly(EntryPoint = "mlda_model_save_memory")]
    public static Status SaveMemory(nint model, byte* buffer, nuint capacity, nuint* size) => Use(model, trained =>
    {
        Caller.Require(size, nameof(size));
        using var saved = new MemoryStream();
        trained.Save(saved);
        Caller.Give(saved.GetBuffer().AsSpan(0, (int)saved.Length), buffer, capacity, size);
    });

    [UnmanagedCallersOnly(EntryPoint = "mlda_model_load")]
    public static Status Load(byte* path, byte** libraries, CallerFunction.Pointers* function, CallerOptions* options, nint* model) =>
        Call.Create(model, () => new ModelResource(TrainedModel.Load(Caller.Text(path), LoadOptionsOf(libraries, function, options))));

    [UnmanagedCallersOnly(EntryPoint = "mlda_model_load_memory")]
    public static Status LoadMemory(
        byte* bytes, nuint size, byte** libraries, CallerFunction.Pointers* function, CallerOptions* options, nint* model) =>
        Call.Create(model, () =>
        {
            Caller.Require(bytes, nameof(bytes));
            using var saved = new UnmanagedMemoryStream(bytes, Caller.Count(size));
            return new ModelResource(TrainedModel.Load(saved, LoadOptionsOf(libraries, function, options)));
        });

    private static LoadOptions LoadOptionsOf(byte** libraries, CallerFunction.Pointers* function, CallerOptions* options) => new()
    {
        Libraries = Caller.Texts(libraries),
        CreateModel = CallerFunction.Read(function),
        Backend = CallerOptions.Read(options).Backend,
    };

    private static Status Use(nint model, Action<TrainedModel> work) => Call.Run(() =>
    {
        var resource = ModelResource.Of(model);
        using Lock.Scope turn = resource.TakeTurn();
        work(resource.Model);
    });

    private static Status TakeRow(nint model, double? time, double* readings, nuint readingCount, double* inputs, nuint inputCount)
    {
        try
        {
            var resource = ModelResource.Of(model);
            using Lock.Scope turn = resource.TakeTurn();
            if (time is { } given)
                resource.Model.AssimilateAt(given, Caller.Span(readings, readingCount), Caller.Span(inputs, inputCount));
            else
                resource.Model.Assimilate(Caller.Span(readings, readingCount), Caller.Span(inputs, inputCount));
            return Status.Ok;
        }
        catch (Exception exception)
        {
            return Call.Fail(exception);
        }
    }
}
