using System.Runtime.InteropServices;
using MlDaFast.Files;

namespace MlDaFast.Native;

/// <summary>The functions of <c>mlda.h</c> that forecast.</summary>
internal static unsafe class ForecastExports
{
    [UnmanagedCallersOnly(EntryPoint = "mlda_forecast_create")]
    public static Status Create(nint model, nuint leads, double* probabilities, nuint count, ForecastTraits flags, nint* forecast) =>
        Call.Create(forecast, () =>
        {
            var owner = ModelResource.Of(model);
            using Lock.Scope turn = owner.TakeTurn();
            return new ForecastResource(owner, Caller.Count(leads), Caller.Span(probabilities, count).ToArray(), flags);
        });

    [UnmanagedCallersOnly(EntryPoint = "mlda_forecast_run")]
    public static Status Run(nint forecast, double* inputs, nuint inputCount)
    {
        try
        {
            var resource = ForecastResource.Of(forecast);
            using Lock.Scope turn = resource.TakeTurn();
            resource.Run(Caller.Span(inputs, inputCount));
            return Status.Ok;
        }
        catch (Exception exception)
        {
            return Call.Fail(exception);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "mlda_forecast_run_data")]
    public static Status RunData(nint forecast, nint inputs, CallerOptions* options) => Call.Run(() =>
    {
        var resource = ForecastResource.Of(forecast);
        TableSource table = Handles.Get<Tables>(inputs, "table of inputs").Only;
        if (resource.Problem.Inputs.Count == 0)
            throw new ArgumentException("Future inputs were given, but the model has no known inputs. List them in model.inputs.");

        Series future = SideTables.ReadInputs(resource.Problem, table, CallerOptions.Read(options).Warn);
        using Lock.Scope turn = resource.TakeTurn();
        resource.Run(future.Values);
    });
}
