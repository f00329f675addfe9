using System.Runtime.CompilerServices;
using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>The one best forecast: the run from the analysis mean and, from the forecaster's chosen lead on, the members' mean.</summary>
internal sealed class PointRun(Forecaster source) : ForecastRun(source.Model, 1, source.Filter.Setup.Backend)
{
    private readonly int? _meanFromLead = source.MeanFromLead;
    private readonly MemberRun? _members = source.MeanFromLead is null ? null : new(source, calibrated: false);
    private readonly double[] _mean = new double[source.MeanFromLead is null ? 0 : source.Model.Dimension];
    private bool _runsMembers;

    public override int Replaced => _runsMembers ? _members!.Replaced : 0;

    public override bool FellBack => IsMean ? _members!.FellBack : base.FellBack;

    private bool IsMean => _runsMembers && Lead >= _meanFromLead;

    public override void Start() => Start(double.PositiveInfinity);

    /// <summary>Starts a forecast that will last no longer than <paramref name="duration"/>, which may spare it the members.</summary>
    public void Start(double duration)
    {
        ResetClock();
        States.Fill(source.Filter.Mean);
        Memory?.CopyFrom(source.Memory!);
        _runsMembers = duration / Model.TimeStep + 1 > _meanFromLead;
        if (_runsMembers)
            _members!.Start();
    }

    /// <summary>Copies out the forecast at the last lead; false if it is not finite.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryGetState(Span<double> state)
    {
        ReadOnlySpan<double> values = States.Padded;
        bool isFinite = true;
        for (int variable = 0; variable < state.Length; variable++)
        {
            state[variable] = values[variable * AlignedBuffer.Line];
            isFinite &= double.IsFinite(state[variable]);
        }

        return HoldsEverywhere(isFinite);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public override void Step()
    {
        CountInterval();
        if (_runsMembers)
            StepWithMembers();
        else
            base.Step();
    }

    private void StepWithMembers()
    {
        Interval.ShareFirstWith(_members!.Interval);
        _members.Step();
        if (!IsMean)
        {
            base.Step();
            return;
        }

        Rows.Moments(_members.States, _mean);
        source.Filter.Space?.Clamp(_mean);
        States.Fill(_mean);
    }
}
