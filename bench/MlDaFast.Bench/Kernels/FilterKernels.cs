using MlDaFast.Files;
using MlDaFast.Kernels;

namespace MlDaFast.Bench;

/// <summary>
/// The analysis and the models' steps, on the ensemble of a running filter: the symmetric root's cost depends on the spread.
/// </summary>
internal static class FilterKernels
{
    private const int SettlingRows = 1000;

    /// <summary>One step of Lorenz 63 is too short to time alone.</summary>
    private const int LorenzSteps = 100;

    private const string LorenzEquations = """
        [model]
        dt = 0.01
        parameters = { a = 10, b = 30.8 }
        equations = { x = "a * (y - x)", y = "b * x - y - x * z", z = "x * y - 8 / 3 * z" }
        start = { x = 1, y = 1, z = 20 }

        [[measure]]
        variables = ["x"]
        noise = 0.1
        """;

    public static Comparison Analysis(PaperSystem system)
    {
        Measurement measurement = system.Problem.Measurement;
        Ensemble background = Background(system);
        Ensemble predicted = new Sensor(measurement, background.Variables, system.Members).Predict(background);
        double[] reading = system.Readings[SettlingRows].ToArray();
        Contender On(Backend backend)
        {
            Etkf etkf = new(measurement, system.Members, backend);
            Ensemble analysis = background.Copy();
            void Run()
            {
                background.CopyTo(analysis);
                etkf.Update(analysis, predicted, reading, system.Inflation);
            }

            return new(backend.Label(), Run, analysis.ByVariable);
        }

        var mkl = new MklEtkf(background.Variables, system.Members, measurement.Count, measurement.Noise.Deviation(0), system.Inflation);
        double[] plain = background.ByVariable();
        double[] plainPredicted = predicted.ByVariable();
        double[] result = new double[plain.Length];
        Contender peer = new(
            "MKL `dgemm`, `dsyevd`", () => mkl.Update(plain, plainPredicted, reading, result), () => result)
        { IsPeer = true };
        return new("ETKF analysis", Libraries.OwnBackends.Select(On).Append(peer));
    }

    public static Comparison RungeKutta()
    {
        // Four right-hand sides of 8 operations, and 14 for each variable's stages.
        const int StepOperations = 4 * 8 + 3 * 14;
        PaperSystem system = PaperSystem.Lorenz;
        Ensemble start = Background(system);
        Contender equations =
            Stepping("`simd`, written as equations", Problem.Parse(LorenzEquations).Model, Backend.Simd, start, LorenzSteps);
        IEnumerable<Contender> builtIn =
            Libraries.OwnBackends.Select(backend => Stepping(backend.Label(), system.Model, backend, start, LorenzSteps));
        return new($"{LorenzSteps} RK4 steps, {system.Members} members", builtIn.Append(equations with { IsPeer = true }))
        {
            Operations = StepOperations * LorenzSteps * system.Members,
        };
    }

    public static Comparison Etd()
    {
        PaperSystem system = PaperSystem.Ks;
        int points = system.Model.Dimension;
        Ensemble start = Background(system);
        double epsilon = system.Problem.Parameters["epsilon"];
        double length = system.Problem.Parameters["length"];
        AlignedBuffer states = Data.Aligned(start.ByMember());
        Action<Span<double>> step = Lanes512.IsSupported
            ? new MklEtd<Lanes512>(epsilon, length, points, system.Model.TimeStep, system.Members).Step
            : new MklEtd<PortableLanes>(epsilon, length, points, system.Model.TimeStep, system.Members).Step;
        Contender peer = new("MKL DFTI, batched", () => step(states.Span), () => states.ToArray()) { IsPeer = true };
        IEnumerable<Contender> ours =
            Libraries.OwnBackends.Select(backend => Stepping(backend.Label(), system.Model, backend, start, steps: 1));

        // Nine real transforms at the customary 2.5 N log₂ N, and 22 operations a point between them.
        double operations = system.Members * points * (9 * 2.5 * Math.Log2(points) + 22);
        return new($"ETDRK4 step, {system.Members} members", ours.Append(peer)) { Operations = operations };
    }

    private static Contender Stepping(string name, Model model, Backend backend, Ensemble start, int steps)
    {
        Stepper stepper = model.CreateStepper(start.Members, backend);
        Ensemble states = start.Copy();
        void Run()
        {
            for (int step = 0; step < steps; step++)
                stepper.Step(states);
        }

        return new(name, Run, states.ByMember);
    }

    private static Ensemble Background(PaperSystem system)
    {
        Ensemble ensemble = system.Filter(SettlingRows, Backend.Simd).Ensemble.Copy();
        system.Model.CreateStepper(system.Members).Step(ensemble);
        return ensemble;
    }
}
