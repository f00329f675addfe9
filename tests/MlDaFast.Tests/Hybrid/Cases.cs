using System.Collections.Concurrent;
using System.Numerics;

namespace MlDaFast.Tests;

/// <summary>Small trained hybrids of every kind, each with spoilt readings before and after the end of training.</summary>
internal static class Cases
{
    public const int TrainingRows = 300;
    public const int Rows = 420;
    public const int Leads = 5;

    private static readonly ConcurrentDictionary<string, Lazy<Forecaster>> s_trained = [];

    public static string[] Names { get; } = ["paper", "iterated", "online", "stochastic", "driven", "patches", "shared", "plane"];

    /// <summary>A forecaster of the caller's own, at the last training row.</summary>
    public static Forecaster Trained(string name) => s_trained.GetOrAdd(name, _ => new(() => Train(name, Backend.Simd))).Value.Clone();

    public static Forecaster Train(string name, Backend backend) => Data(name).Train(TrainingRows, Settings(name), backend).Hybrid;

    public static Twin Data(string name)
    {
        const int All = Rows + Leads;
        Twin twin = name switch
        {
            "driven" => Driven(All),
            "patches" or "shared" => Twin.Of(new Lorenz96(70), new Lorenz96(70, forcing: 7), Twin.Every(1, 70, 0.2), All),
            "plane" => Twin.Of(new GinzburgLandau(7, 5), new GinzburgLandau(7, 5, c: -1.8), Twin.Every(1, 70, 0.02), All),
            _ => Twin.Lorenz63(All),
        };
        foreach (int first in (int[])[150, TrainingRows + 30])
        {
            twin.Readings.Slice(first, 12).Values.Fill(double.NaN);
            twin.Readings[first + 20][0] = double.NaN;
            twin.Readings[first + 25][0] = double.PositiveInfinity;
        }

        return twin;
    }

    public static HybridSettings Settings(string name)
    {
        HybridSettings paper = Twin.Paper;
        HybridSettings standard = Twin.Standard;
        FilterSettings local = standard.Filter with { Localization = 1.5, Members = 6, RelativeNoise = 0.03 };
        ReservoirSettings patches = standard.Reservoir with { Size = 8, Patch = 2, Halo = 1, Shared = name != "patches" };
        TrainingSettings iterated = standard.Training with { Iterations = 2, Cycling = Cycling.Hybrid };
        return name switch
        {
            "paper" => paper,
            "iterated" => paper with { Training = paper.Training with { Iterations = 3 } },
            "online" => standard with { Training = iterated with { Online = true, Forgetting = 0.999, RefitEvery = 25 } },
            "stochastic" => standard with { Filter = standard.Filter with { Kind = FilterKind.Stochastic, Gate = 50 } },
            "driven" => standard with { Training = iterated with { Smoothing = 2 } },
            _ => standard with { Filter = local, Reservoir = patches, Training = iterated with { Ridge = 1, Online = name == "patches" } },
        };
    }

    /// <summary>A damped oscillator, pushed by a known input twice as hard as its model says.</summary>
    public static Twin Driven(int rows)
    {
        static Model Pushed(double gain) => new RungeKuttaModel<Oscillator>(new(gain), [0, 0], timeStep: 0.1, inputCount: 1);
        return Twin.Of(Pushed(2), Pushed(1), Measurement.Of([0, 1], 0.001), rows, new Series(Sample.Normal(rows, seed: 5), 1));
    }

    private readonly struct Oscillator(double gain) : IDynamics
    {
        public void Evaluate(ReadOnlySpan<Vector<double>> state, ReadOnlySpan<Vector<double>> inputs, Span<Vector<double>> rates)
        {
            rates[0] = state[1];
            rates[1] = gain * inputs[0] - state[0] - 0.5 * state[1];
        }
    }
}
