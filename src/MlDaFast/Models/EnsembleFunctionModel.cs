namespace MlDaFast;

/// <summary>
/// Advances every member in place, each from its own <see cref="StepInterval.Start"/> by its own <see cref="StepInterval.Length"/>,
/// which is at most the model's time step. Steppers on several threads may call it at once.
/// </summary>
public delegate void EnsembleStepFunction(Ensemble states, StepInterval interval);

/// <summary>A model from code that advances a whole ensemble in one call, which suits code whose calls are costly.</summary>
public sealed class EnsembleFunctionModel : Model
{
    private readonly EnsembleStepFunction _step;
    private readonly FirstState _start;

    /// <summary>Wraps <paramref name="step"/>. Inputs that move between rows are given as they are in the middle of each call.</summary>
    /// <param name="step">Advances the members. Every length is above zero, and no member may affect another.</param>
    /// <param name="start">A rough first state, whose length is the model's dimension.</param>
    /// <param name="timeStep">The model time between two rows. A longer interval is divided among several calls.</param>
    /// <param name="inputCount">The number of known inputs.</param>
    /// <param name="grid">Where the variables lie, if the state is a field.</param>
    /// <exception cref="ArgumentException">The start is empty or not finite, or a size or the time step is out of range.</exception>
    public EnsembleFunctionModel(
        EnsembleStepFunction step, ReadOnlySpan<double> start, double timeStep, int inputCount = 0, Grid? grid = null)
        : base(start.Length, timeStep, inputCount, grid)
    {
        ArgumentNullException.ThrowIfNull(step);
        _step = step;
        _start = new(start);
    }

    /// <inheritdoc/>
    public override void GetStart(Span<double> state, long seed = 0) => _start.CopyTo(state);

    /// <inheritdoc/>
    public override Stepper CreateStepper(int members, Backend? backend = null) => new FunctionStepper(this, members);

    private sealed class FunctionStepper(EnsembleFunctionModel model, int members) : Stepper(model, members)
    {
        private readonly StepInterval _part = new(model, members);
        private readonly Ensemble _finished = new(model.Dimension, members);
        private readonly int[] _counts = new int[members];

        protected override void StepCore(Ensemble states, Ensemble? inputs)
        {
            _part.Start.Clear();
            _part.Length.Fill(Model.TimeStep);
            if (_part.Inputs is not null)
                inputs!.CopyTo(_part.Inputs);

            model._step(states, _part);
        }

        protected override void AdvanceCore(Ensemble states, StepInterval interval)
        {
            int most = 0;
            for (int member = 0; member < Members; member++)
            {
                _counts[member] = SubstepPlan.CountFor(interval.Length[member], Model.TimeStep, 1);
                most = Math.Max(most, _counts[member]);
            }

            for (int call = 0; call < most; call++)
            {
                for (int member = 0; member < Members; member++)
                    Prepare(states, interval, member, call);

                model._step(states, _part);
                for (int member = 0; member < Members; member++)
                {
                    if (call >= _counts[member])
                        _finished.CopyMemberTo(member, states);
                }
            }
        }

        /// <summary>A member that has arrived takes an ordinary row, whose result is dropped.</summary>
        private void Prepare(Ensemble states, StepInterval interval, int member, int call)
        {
            int count = _counts[member];
            if (call == count)
                states.CopyMemberTo(member, _finished);

            _part.Length[member] = call < count ? interval.Length[member] / count : Model.TimeStep;
            _part.Start[member] = interval.Start[member] + (call < count ? call * _part.Length[member] : 0);
            for (int input = 0; input < Model.InputCount; input++)
                _part.Inputs![input][member] = interval.InputAt(input, member, call < count ? (call + 0.5) / count : 0);
        }
    }
}
