using System.Runtime.InteropServices;
using MlDaFast.Files;

namespace MlDaFast.Native;

/// <summary><c>mlda_plan</c>.</summary>
[StructLayout(LayoutKind.Sequential)]
internal readonly unsafe struct CallerPlan
{
    private readonly nuint _size;
    private readonly nuint _trainingRows;
    private readonly nuint _leads;
    private readonly nuint _every;
    private readonly nuint _warmUp;
    private readonly nint _test;
    private readonly nint _truth;

    public static BacktestOptions Read(CallerPlan* plan, Problem problem, RecordedTable data, Action<string>? warn)
    {
        Caller.Require(plan, nameof(plan));
        if (plan->_size != (nuint)sizeof(CallerPlan))
            throw new ArgumentException($"The plan's size is {plan->_size}, and not {sizeof(CallerPlan)}. Start from MLDA_PLAN.");

        return new()
        {
            TrainingRows = Caller.Count(plan->_trainingRows, "training_rows"),
            Leads = plan->_leads == nuint.MaxValue ? BacktestOptions.AllLeads : Caller.Count(plan->_leads, "leads"),
            Every = Caller.Count(plan->_every, "every"),
            WarmUp = plan->_warmUp == 0 ? null : Caller.Count(plan->_warmUp, "warm_up"),
            Test = plan->_test == 0 ? null : data.ReadAnother(Handles.Get<Tables>(plan->_test, "test").All, warn).Recording,
            Truth = plan->_truth == 0 ? null : SideTables.ReadStates(problem, Handles.Get<Tables>(plan->_truth, "truth").Only, warn),
        };
    }
}
