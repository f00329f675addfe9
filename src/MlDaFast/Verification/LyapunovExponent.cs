namespace MlDaFast;

/// <summary>How fast a model's small errors grow. The inverse of the largest exponent is the Lyapunov time.</summary>
public static class LyapunovExponent
{
    // Small enough to grow linearly, and large enough for a model that computes in single precision.
    private const double Separation = 1e-5;

    /// <summary>
    /// Estimates the largest exponent, per unit of model time, from a twin that is pulled back to the trajectory after
    /// each row (Benettin et al. 1976). A hybrid's reservoir is not pulled back, which matters little while its memory is short.
    /// </summary>
    /// <param name="model">Any model, in any units.</param>
    /// <param name="rows">The rows to average over. The error falls as their square root; a tenth as many again are spin-up.</param>
    /// <param name="seed">Decides the start and the twin's first direction.</param>
    /// <param name="inputs">The known inputs, if the model has any. Each is held for its row, and they are repeated as needed.</param>
    /// <param name="backend">The kernels; <see cref="Backend.Simd"/> by default.</param>
    /// <param name="cancellation">Stops the run.</param>
    /// <returns>The exponent: positive for chaos, and negative infinity if the model forgets its state altogether.</returns>
    /// <exception cref="ArgumentException">There are fewer than 100 rows, or the inputs do not fit the model.</exception>
    /// <exception cref="NumericalException">The model blows up.</exception>
    public static double Largest(Model model, int rows = 100_000, long seed = 0, Series? inputs = null, Backend? backend = null,
        CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(model);
        InputRows.Check(inputs, model, Math.Max(inputs?.Rows ?? 0, 1));
        int settling = Require.AtLeast(rows, 100) / 20;
        var twins = new Twins(model, seed, inputs, backend, cancellation);
        twins.Settle(settling);
        twins.MeanLogGrowth(settling); // The twin turns towards the fastest direction.
        return twins.MeanLogGrowth(rows) / model.TimeStep;
    }

    private sealed class Twins(Model model, long seed, Series? inputs, Backend? backend, CancellationToken cancellation)
    {
        private readonly Stepper _stepper = model.CreateStepper(2, backend);
        private readonly Ensemble _pair = new(model.Dimension, 2);
        private readonly StepInterval _interval = new(model, 2);
        private readonly double[] _scales = new double[model.Dimension];
        private long _row;

        /// <summary>Runs onto the attractor, learns each variable's size so that units cancel, and parts the twins.</summary>
        public void Settle(int rows)
        {
            var start = new double[model.Dimension];
            model.GetStart(start, seed);
            _pair.Fill(start);
            for (int row = 0; row < rows; row++)
            {
                Step();
                for (int variable = 0; variable < _scales.Length; variable++)
                    _scales[variable] = Math.Max(_scales[variable], Math.Abs(_pair[variable][0]));
                Distance();
            }

            var random = new SeededRandom(seed);
            for (int variable = 0; variable < model.OwnDimension; variable++)
                _pair[variable][1] += Separation * Scale(variable) * random.Fork(model.Domain.WholeIndex(variable)).NextNormal();
            PullBack(Distance());
        }

        public double MeanLogGrowth(int rows)
        {
            double sum = 0;
            for (int row = 0; row < rows; row++)
            {
                Step();
                double distance = Distance();
                if (distance == 0)
                    return double.NegativeInfinity;
                sum += Math.Log(distance / Separation);
                PullBack(distance);
            }

            return sum / rows;
        }

        private void Step()
        {
            cancellation.ThrowIfCancellationRequested();
            _interval.Start.Fill(_row * model.TimeStep);
            _interval.Inputs?.Fill(inputs![(int)(_row % inputs.Rows)]);
            _stepper.Advance(_pair, _interval);
            _row++;
        }

        private double Scale(int variable) => _scales[variable] > 0 ? _scales[variable] : 1;

        private double Distance()
        {
            Domain domain = model.Domain;
            double squares = 0;
            for (int variable = domain.FirstOwned; variable < domain.FirstOwned + domain.OwnedCount; variable++)
            {
                double difference = (_pair[variable][1] - _pair[variable][0]) / Scale(variable);
                squares += difference * difference;
            }

            double distance = Math.Sqrt(domain.Sum(squares) / domain.WholeVariables);
            return double.IsFinite(distance)
                ? distance
                : throw new NumericalException($"The model blew up at row {_row} of a free run, so it has no Lyapunov exponent. "
                    + "Use more substeps or a shorter time step.");
        }

        private void PullBack(double distance)
        {
            for (int variable = 0; variable < _scales.Length; variable++)
            {
                Span<double> pair = _pair[variable];
                pair[1] = pair[0] + (pair[1] - pair[0]) * (Separation / distance);
            }
        }
    }
}
