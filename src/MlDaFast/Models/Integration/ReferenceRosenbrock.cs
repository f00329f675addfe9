namespace MlDaFast;

/// <summary>The <see cref="Rosenbrock"/> method from its table of coefficients, with a Jacobian by differences.</summary>
internal sealed class ReferenceRosenbrock(StepperSetup setup) : ReferenceIntegrator(setup)
{
    private const double Gamma = 0.5;

    private static readonly double[][] s_a = [[], [0], [2, 0], [2, 0, 1]];
    private static readonly double[][] s_c = [[], [4], [1, -1], [1, -1, -8.0 / 3]];
    private static readonly double[] s_times = [0, 0, 1, 1];
    private static readonly double[] s_gammas = [0.5, 1.5, 0, 0];
    private static readonly double[] s_weights = [2, 0, 1, 1];

    private readonly int _n = setup.Model.Dimension;
    private readonly double[][] _k = Rows(4, setup.Model.Dimension);
    private readonly double[][] _jacobian = Rows(setup.Model.Dimension, setup.Model.Dimension);
    private readonly double[][] _system = Rows(setup.Model.Dimension, setup.Model.Dimension + 1);
    private readonly double[] _firstRates = new double[setup.Model.Dimension];
    private readonly double[] _rates = new double[setup.Model.Dimension];
    private readonly double[] _drift = new double[setup.Model.Dimension];
    private readonly double[] _trial = new double[setup.Model.Dimension];

    protected override void TakeSubstep(Span<double> state, double step)
    {
        double left = 1;
        double part = 1;
        for (int attempt = 1; left > 0; attempt++)
        {
            bool isLast = attempt == Rosenbrock.MostAttempts;
            part = isLast ? left : Math.Min(part, left);
            Attempt(state, 1 - left, part, part * step);
            if (!isLast && Array.TrueForAll(_firstRates, double.IsFinite) && !IsSound(state))
            {
                part /= 4;
                continue;
            }

            _trial.CopyTo(state);
            Model.Traits.Clamp(state);
            left -= part;
            part *= 2;
        }
    }

    private static double[][] Rows(int rows, int columns) => [.. Enumerable.Range(0, rows).Select(_ => new double[columns])];

    private double Largest(ReadOnlySpan<double> state)
    {
        double largest = 0;
        foreach (double value in state[..Model.OwnDimension])
            largest = Math.Max(largest, Math.Abs(value));

        return largest;
    }

    /// <summary>The last stage is the difference from the embedded solution.</summary>
    private bool IsSound(ReadOnlySpan<double> state)
    {
        double least = Rosenbrock.LeastSize * Largest(state) + double.Epsilon;
        for (int i = 0; i < Model.OwnDimension; i++)
        {
            if (!(Math.Abs(_k[3][i]) / Rosenbrock.GrossError < Math.Max(Math.Abs(state[i]), Math.Abs(_trial[i])) + least))
                return false;
        }

        return true;
    }

    /// <summary>Leaves the next state in the trial.</summary>
    private void Attempt(ReadOnlySpan<double> state, double from, double part, double h)
    {
        Linearise(state, from, part, h);
        for (int stage = 0; stage < 4; stage++)
        {
            Combine(state, s_a[stage]);
            Rates(SourcesAt(from + s_times[stage] * part, _trial), _rates);
            for (int i = 0; i < _n; i++)
            {
                for (int j = 0; j < _n; j++)
                    _system[i][j] = (i == j ? 1 / (h * Gamma) : 0) - _jacobian[i][j];

                _system[i][_n] = _rates[i] + h * s_gammas[stage] * _drift[i];
                for (int earlier = 0; earlier < stage; earlier++)
                    _system[i][_n] += s_c[stage][earlier] / h * _k[earlier][i];
            }

            if (Solve(_k[stage]) < 0)
                Array.Fill(_k[stage], double.NaN);
        }

        Combine(state, s_weights);
    }

    private void Combine(ReadOnlySpan<double> state, double[] weights)
    {
        state.CopyTo(_trial);
        for (int stage = 0; stage < weights.Length; stage++)
        {
            for (int i = 0; i < _n; i++)
                _trial[i] += weights[stage] * _k[stage][i];
        }
    }

    private void Linearise(ReadOnlySpan<double> state, double from, double part, double h)
    {
        Rates(SourcesAt(from, state), _firstRates);
        Rates(SourcesAt(from + Rosenbrock.TimeNudge * part, state), _rates);
        for (int i = 0; i < _n; i++)
            _drift[i] = (_rates[i] - _firstRates[i]) / (Rosenbrock.TimeNudge * h);

        for (int j = 0; j < _n; j++)
        {
            double size = Math.Max(Math.Abs(state[j]), Math.Abs(h * _firstRates[j])) + Rosenbrock.LeastSize * Largest(state);
            double change = Rosenbrock.Nudge * (size > 0 ? size : 1);
            change = state[j] + change > Model.TraitsOf(j).Highest ? -change : change;
            Span<double> sources = SourcesAt(from, state);
            sources[j] += change;
            Rates(sources, _rates);
            for (int i = 0; i < _n; i++)
                _jacobian[i][j] = (_rates[i] - _firstRates[i]) / change is double slope && double.IsFinite(slope) ? slope : 0;
        }
    }

    /// <summary>Gaussian elimination with partial pivoting. It returns the sign of the determinant.</summary>
    private int Solve(double[] solution)
    {
        int sign = 1;
        for (int column = 0; column < _n; column++)
        {
            for (int row = column + 1; row < _n; row++)
            {
                if (Math.Abs(_system[row][column]) > Math.Abs(_system[column][column]))
                {
                    (_system[row], _system[column]) = (_system[column], _system[row]);
                    sign = -sign;
                }
            }

            sign = _system[column][column] > 0 ? sign : -sign;
            for (int row = column + 1; row < _n; row++)
            {
                double factor = _system[row][column] / _system[column][column];
                for (int j = column; j <= _n; j++)
                    _system[row][j] -= factor * _system[column][j];
            }
        }

        for (int row = _n - 1; row >= 0; row--)
        {
            double sum = _system[row][_n];
            for (int j = row + 1; j < _n; j++)
                sum -= _system[row][j] * solution[j];

            solution[row] = sum / _system[row][row];
        }

        return sign;
    }
}
