using System.Runtime.InteropServices;
using MlDaFast.Files;

namespace MlDaFast.Native;

/// <summary>The functions of <c>mlda.h</c> that take a problem and its data.</summary>
internal static unsafe class JobExports
{
    [UnmanagedCallersOnly(EntryPoint = "mlda_train")]
    public static Status Train(nint problem, nint data, CallerOptions* options, nint* model) => Call.Create(model, () =>
    {
        var job = new Request(problem, data, options);
        return new ModelResource(Job.Train(job.Problem, job.Data, job.Options));
    });

    [UnmanagedCallersOnly(EntryPoint = "mlda_assimilate")]
    public static Status Assimilate(nint problem, nint data, int smooth, CallerOptions* options, nint* result) => Call.Create(result, () =>
    {
        var job = new Request(problem, data, options);
        return new StatesResource(job.Problem, job.Data, Job.Assimilate(job.Problem, job.Data, job.Options with { Smooth = smooth != 0 }));
    });

    [UnmanagedCallersOnly(EntryPoint = "mlda_backtest")]
    public static Status Backtest(
        nint problem, nint data, CallerPlan* plan, CallerOptions* options, nint* result) => Call.Create(result, () =>
    {
        var job = new Request(problem, data, options);
        BacktestOptions forecasts = CallerPlan.Read(plan, job.Problem, job.Data, job.Options.Warn);
        return new ScoresResource(Job.Backtest(job.Problem, job.Data, forecasts, job.Options));
    });

    private sealed class Request
    {
        public Request(nint problem, nint data, CallerOptions* options)
        {
            Problem = Handles.Get<PlainProblem>(problem, "problem").Problem;
            Options = CallerOptions.Read(options);
            Data = RecordedTable.Read(Problem, Handles.Get<Tables>(data, "data").All, Options.Warn);
        }

        public Problem Problem { get; }

        public JobOptions Options { get; }

        public RecordedTable Data { get; }
    }
}
