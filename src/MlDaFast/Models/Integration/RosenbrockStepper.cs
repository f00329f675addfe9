using System.Runtime.CompilerServices;
using MlDaFast.Kernels;

namespace MlDaFast;

/// <summary>The <see cref="Rosenbrock"/> method over any dynamics, with a member in each lane and each on its own interval.</summary>
internal sealed unsafe class RosenbrockStepper<T> : DynamicsStepper
    where T : unmanaged, ILanes<T>
{
    private readonly Worker[] _workers;

    public RosenbrockStepper(StepperSetup setup)
        : base(setup, T.Count) => _workers = [.. Enumerable.Range(0, Threads).Select(_ => new Worker(this, setup))];

    protected override void StepGroup(double* states, int first, int worker) => _workers[worker].Step(states, first);

    /// <summary>One thread's workspace, which steps one vector of members.</summary>
    private sealed class Worker
    {
        private const int Width = Rates.Width;

        private readonly RosenbrockStepper<T> _owner;
        private readonly Rates _rates;
        private readonly Rates? _jacobian;
        private readonly LaneSystem<T> _system;
        private readonly AlignedBuffer _memory;
        private readonly nint _n;

        // Rows of Width doubles.
        private readonly double* _state, _results, _sources, _slopes;

        // One vector for each variable. The drift is what the rates would gain over the step at a fixed state.
        private readonly T* _firstRates, _drift, _first, _second, _third, _next;

        private MemberView _at;
        private int _members;

        public Worker(RosenbrockStepper<T> owner, StepperSetup setup)
        {
            _owner = owner;
            _n = setup.Model.Dimension;
            _rates = setup.Dynamics.CreateRates(setup.Backend);
            _jacobian = setup.Dynamics.CreateJacobian(setup.Backend);
            _system = new LaneSystem<T>((int)_n);
            nint slopes = _jacobian is null ? 0 : _n * _n;
            _memory = new AlignedBuffer((2 * _n + setup.SourceCount + slopes) * Width + 6 * _n * T.Count);
            _state = _memory.Pointer;
            _results = _state + _n * Width;
            _sources = _results + _n * Width;
            _slopes = _sources + setup.SourceCount * Width;
            _firstRates = (T*)(_slopes + slopes * Width);
            _drift = _firstRates + _n;
            _first = _drift + _n;
            _second = _first + _n;
            _third = _second + _n;
            _next = _third + _n;
        }

        public void Step(double* states, int first)
        {
            _at = _owner.FirstMember + first;
            _members = Math.Min(T.Count, _owner.Members - first);
            _owner.Begin<T>(states, _at, _state, _sources, Width);
            for (int substep = 0; substep < _owner.Plan.Most; substep++)
                TakeSubstep(substep);

            _owner.End<T>(states, _at, _state, Width);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static T IsFinite(T value) => T.LessThan(T.Abs(value), T.Of(double.PositiveInfinity));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private T StateOf(nint variable) => T.Load(_state + variable * Width);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private T RateOf(nint variable) => T.Load(_results + variable * Width);

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private void TakeSubstep(int substep)
        {
            T one = T.Of(1);
            T left = _owner.IsUnderWay(T.Of(substep), _at) & one;
            T part = one;
            for (int attempt = 1; left.Sum() > 0; attempt++)
            {
                bool isLast = attempt == Rosenbrock.MostAttempts;
                T isOpen = T.LessThan(T.Of(0), left);
                part = T.Select(isOpen, isLast ? left : T.AtMost(part, left), one);
                T isSound = Attempt(substep, one - left, part);
                T isTaken = isLast ? isOpen : isOpen & isSound;
                for (nint i = 0; i < _n; i++)
                    T.Select(isTaken, _owner.Clamp(_next[i], i), StateOf(i)).Store(_state + i * Width);

                left -= isTaken & part;
                part *= T.Select(isTaken, T.Of(2), T.Of(0.25));
            }
        }

        /// <summary>Finds the next state, and returns a mask of the lanes where a shorter part would do no better.</summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private T Attempt(int substep, T from, T part)
        {
            T step = part * _owner.Planned<T>(SubstepPlan.Row.Step, _at);
            T inverse = T.Of(1) / step;
            T least = T.Of(0);
            for (nint i = 0; i < _owner.Model.OwnDimension; i++)
                least = T.AtLeast(T.Of(Rosenbrock.LeastSize) * T.Abs(StateOf(i)), least);

            T isResolved = Linearise(substep, from, part, step, least);
            for (nint i = 0; i < _n; i++)
                _first[i] = T.MultiplyAdd(T.Of(0.5), _drift[i], _firstRates[i]);

            _system.Solve(_first);
            for (nint i = 0; i < _n; i++)
            {
                _second[i] = T.MultiplyAdd(T.Of(4) * inverse, _first[i], T.MultiplyAdd(T.Of(1.5), _drift[i], _firstRates[i]));
                _next[i] = T.MultiplyAdd(T.Of(2), _first[i], StateOf(i));
            }

            _system.Solve(_second);
            MoveTo(substep, from + part);
            EvaluateAtNext();
            for (nint i = 0; i < _n; i++)
                _third[i] = T.MultiplyAdd(inverse, _first[i] - _second[i], RateOf(i));

            _system.Solve(_third);
            for (nint i = 0; i < _n; i++)
                _next[i] += _third[i];

            // The fourth stage takes the first one's place. It is also the difference from the embedded solution.
            EvaluateAtNext();
            for (nint i = 0; i < _n; i++)
                _first[i] = T.MultiplyAdd(inverse, T.MultiplyAdd(T.Of(-8.0 / 3), _third[i], _first[i] - _second[i]), RateOf(i));

            _system.Solve(_first);
            return Finish(least, isResolved);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private T Finish(T least, T isResolved)
        {
            T all = T.FirstLanes(T.Count);
            T isSound = isResolved;
            T hasRates = all;
            for (nint i = 0; i < _n; i++)
            {
                _next[i] = T.Select(isResolved, _next[i] + _first[i], T.Of(double.NaN));
                hasRates &= IsFinite(_firstRates[i]);
                T size = T.AtLeast(T.Abs(_next[i]), T.Abs(StateOf(i))) + least + T.Of(double.Epsilon);
                if (i < _owner.Model.OwnDimension)
                    isSound &= T.LessThan(T.Abs(_first[i]) * T.Of(1 / Rosenbrock.GrossError), size);
            }

            return T.Select(hasRates, isSound, all);
        }

        /// <summary>Finds the rates and their drift, factorises the stages' matrix, and tells where its determinant is above 0.</summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private T Linearise(int substep, T from, T part, T step, T least)
        {
            for (nint i = 0; i < _n; i++)
                StateOf(i).Store(_sources + i * Width);

            MoveTo(substep, from);
            _rates.Evaluate(_sources, _results, _members);
            for (nint i = 0; i < _n; i++)
                _firstRates[i] = RateOf(i);

            T* matrix = _system.Matrix;
            _jacobian?.Evaluate(_sources, _slopes, _members);
            for (nint j = 0; j < _n; j++)
            {
                T perChange = _jacobian is null ? EvaluateNudged(j, step, least) : default;
                for (nint i = 0; i < _n; i++)
                {
                    // A slope that is infinite, as a root's is at zero, tells nothing about a step of any length.
                    T slope = _jacobian is null ? (RateOf(i) - _firstRates[i]) * perChange : T.Load(_slopes + (i * _n + j) * Width);
                    matrix[i * _n + j] = IsFinite(slope) & -slope;
                }

                matrix[j * _n + j] += T.Of(2) / step;
            }

            if (_owner.IsForced)
                FindDrift(substep, from, part);

            return _system.Factorise();
        }

        private void FindDrift(int substep, T from, T part)
        {
            MoveTo(substep, T.MultiplyAdd(T.Of(Rosenbrock.TimeNudge), part, from));
            _rates.Evaluate(_sources, _results, _members);
            for (nint i = 0; i < _n; i++)
                _drift[i] = (RateOf(i) - _firstRates[i]) * T.Of(1 / Rosenbrock.TimeNudge);
        }

        /// <summary>Evaluates the rates with one variable nudged, away from an upper bound, and returns 1 / that change.</summary>
        private T EvaluateNudged(nint variable, T step, T least)
        {
            T value = StateOf(variable);
            T size = T.AtLeast(T.Abs(step * _firstRates[variable]), T.Abs(value)) + least;
            T change = T.Of(Rosenbrock.Nudge) * T.Select(LaneFunctions.IsTrue(size), size, T.Of(1));
            change = T.Select(T.LessThan(_owner.Clamp(value + change, variable), value + change), -change, change);
            (value + change).Store(_sources + variable * Width);
            _rates.Evaluate(_sources, _results, _members);
            value.Store(_sources + variable * Width);
            return T.Of(1) / change;
        }

        private void EvaluateAtNext()
        {
            for (nint i = 0; i < _n; i++)
                _owner.Clamp(_next[i], i).Store(_sources + i * Width);

            _rates.Evaluate(_sources, _results, _members);
        }

        private void MoveTo(int substep, T within)
        {
            if (_owner.IsForced)
                _owner.Force(T.Of(substep), within, _at, _sources, Width);
        }
    }
}
