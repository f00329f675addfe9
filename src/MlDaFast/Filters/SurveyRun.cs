using System.Numerics.Tensors;

namespace MlDaFast;

/// <summary>The free runs behind a <see cref="Climate"/>. They go through the recording's steps again and again, if there is one.</summary>
internal sealed class SurveyRun(Model model, Measurement measurement, Recording? recording)
{
    private const int MostSteps = 4000;
    private const int LeastSteps = 10;
    private const int MostValues = 1_000_000;

    /// <summary>A free run that grows by this factor is blowing up, unless it then levels off, as one from a small seed does.</summary>
    private const double Runaway = 1e4;

    /// <summary>A run has levelled off if its second half is at most this many times as large as its first.</summary>
    private const double Level = 10;

    // A first spread is tried with members this many deviations out, over the few rows that readings need to narrow it.
    private const double OuterDeviations = 2.5;
    private const int TrialSteps = 5;
    private const int MostTriedVariables = 64;
    private const int MostHalvings = 12;

    /// <summary>A trial member is not carried if it ends this many spreads from the run without it.</summary>
    private const double StrayedSpreads = 100;

    /// <summary>A start that the model never leaves tells only its own size, and may be wrong by this share of it.</summary>
    private const double RoughShare = 0.5;

    private readonly StateSpace? _space = StateSpace.Of(model);

    /// <summary>The moments of the run over the rows of the recording's first run, where a transient is not yet averaged away.</summary>
    private Moments? _opening;

    public Climate Run(double[] start)
    {
        Domain domain = model.Domain;
        var state = new double[model.Dimension];
        var reading = new double[measurement.Count];
        var sensor = new Sensor(measurement, model.Dimension, 1);
        var member = new Ensemble(model.Dimension, 1);
        var interval = new StepInterval(model, 1);
        var states = new RunningMoments(model.Dimension);
        var readings = new RunningMoments(measurement.Count);
        Climate SoFar() => new(start, CapTurns(states.Summarise(model).Deviation), readings.Summarise().Deviation);

        // Always the same kernels, since a chaotic run would turn the backends' rounding into different first ensembles.
        Stepper stepper = model.CreateStepper(1, Backend.Simd);
        member.Fill(start);
        Describe(interval, step: -1);
        Climate? beforeRunaway = null;
        double firstSize = 0;
        double firstHalfSize = 0;
        int steps = Math.Clamp(MostValues / domain.WholeVariables, LeastSteps, MostSteps);
        int openingSteps = model.Dimension <= MostTriedVariables ? Math.Min(recording?.RunEnd(0) ?? steps, steps) : 0;
        for (int step = 0; step < steps; step++)
        {
            member.GetMember(0, state);
            double size = Math.Sqrt(domain.Sum(TensorPrimitives.SumOfSquares<double>(state.AsSpan(domain.FirstOwned, domain.OwnedCount))));
            firstSize = firstSize > 0 ? firstSize : size;
            firstHalfSize = step < steps / 2 ? Math.Max(firstHalfSize, size) : firstHalfSize;
            if (!double.IsFinite(size) || size > Runaway * firstSize)
                beforeRunaway ??= SoFar();

            if (beforeRunaway is not null && !(double.IsFinite(size) && size <= Level * firstHalfSize))
                return beforeRunaway;

            sensor.Predict(member, interval).GetMember(0, reading);
            states.Add(state);
            readings.Add(reading);
            if (step == openingSteps - 1 && beforeRunaway is null)
                _opening = states.Summarise();

            Describe(interval, step);
            stepper.Advance(member, interval);
            _space?.Clamp(member);
        }

        return SoFar();
    }

    /// <summary>Each variable's own scale, halved until the model carries members that start so far out.</summary>
    public double[] FirstSpread(Climate climate)
    {
        if (model.Dimension > MostTriedVariables || model.Grid is not null)
            return climate.Variation;

        double[] spread = CapTurns([.. Enumerable.Range(0, model.Dimension).Select(variable => ScaleOf(climate, variable))]);
        double[] scales = [.. spread];

        // Members 2v and 2v + 1 try variable v on either side, and the last member is the start itself.
        var members = new Ensemble(model.Dimension, 2 * model.Dimension + 1);
        var interval = new StepInterval(model, members.Members);
        Stepper stepper = model.CreateStepper(members.Members, Backend.Simd);
        for (int halvings = 0; halvings < MostHalvings; halvings++)
        {
            members.Fill(climate.Start);
            for (int variable = 0; variable < spread.Length; variable++)
            {
                members[variable][2 * variable] += OuterDeviations * spread[variable];
                members[variable][2 * variable + 1] -= OuterDeviations * spread[variable];
            }

            (stepper as IMemoryStepper)?.Forget();
            for (int step = 0; step < TrialSteps; step++)
            {
                _space?.Clamp(members);
                Describe(interval, step);
                stepper.Advance(members, interval);
            }

            if (!Narrow(members, scales, spread, halvings))
                break;
        }

        return spread;
    }

    /// <summary>Halves the spreads that were not carried. False if there were none, or if the start itself fails.</summary>
    private static bool Narrow(Ensemble members, double[] scales, double[] spread, int halvings)
    {
        bool IsCarried(int member) => Enumerable.Range(0, scales.Length)
            .All(variable => Math.Abs(members[variable][member] - members[variable][^1]) <= StrayedSpreads * scales[variable]);

        bool hasNarrowed = false;
        for (int variable = 0; variable < spread.Length && IsCarried(members.Members - 1); variable++)
        {
            // A start on the edge of the equations' domain fails on one side at any spread. Its members there are replaced instead.
            int carried = (IsCarried(2 * variable) ? 1 : 0) + (IsCarried(2 * variable + 1) ? 1 : 0);
            if (carried == 2 || (carried == 1 && halvings >= MostHalvings / 4))
                continue;

            spread[variable] /= 2;
            hasNarrowed = true;
        }

        return hasNarrowed;
    }

    private double ScaleOf(Climate climate, int variable)
    {
        VariableTraits traits = model.TraitsOf(variable);
        double size = Math.Abs(climate.Start[variable]);
        bool rests = _opening is not null && _opening.Highest[variable] - _opening.Lowest[variable] <= 1e-9 * size;

        // A start that the model soon leaves far behind may as well have been where the model went.
        double travel = _opening is null
            ? 0
            : double.Hypot(_opening.Deviation[variable], _opening.Mean[variable] - climate.Start[variable]);
        double scale = Math.Max(climate.Variation[variable], rests ? RoughShare * size : travel);
        return traits.Highest - traits.Lowest is > 0 and double range ? Math.Min(scale, range / 2) : scale;
    }

    /// <summary>An angle that goes round and round varies no more than one that is spread evenly over a turn.</summary>
    private double[] CapTurns(double[] deviations)
    {
        for (int variable = 0; _space is not null && variable < deviations.Length; variable++)
        {
            if (model.TraitsOf(variable).Period is { } period)
                deviations[variable] = Math.Min(deviations[variable], period / Math.Sqrt(12));
        }

        return deviations;
    }

    /// <summary>
    /// Describes the step from a row. From the end of a run, and with no recording, it is one time step under held inputs.
    /// </summary>
    private void Describe(StepInterval interval, int step)
    {
        int row = recording is null ? step : Math.Max(step, 0) % recording.Rows;
        bool isWithinRun = recording is not null && step >= 0 && row + 1 < recording.RunEnd(row);
        if (isWithinRun && interval.Curve is not null)
        {
            interval.Fill(recording!, row + 1);
            return;
        }

        double length = isWithinRun ? recording!.TimeStep ?? recording.Times[row + 1] - recording.Times[row] : model.TimeStep;
        interval.Start.Fill(recording is null ? Math.Max(step, 0) * model.TimeStep : recording.Times[row]);
        interval.Length.Fill(step < 0 ? 0 : length);
        if (recording is null || interval.Inputs is null)
            return;

        interval.Inputs.Fill(recording.InputsAt(row));
        interval.EndInputs!.Fill(recording.InputsAt(isWithinRun ? row + 1 : row));
        interval.Curve?.Padded.Clear();
    }
}
