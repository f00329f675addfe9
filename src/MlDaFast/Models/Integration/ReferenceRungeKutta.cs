namespace MlDaFast;

/// <summary>Writes dx/dt for one state.</summary>
internal delegate void RatesFunction(ReadOnlySpan<double> state, ReadOnlySpan<double> inputs, Span<double> rates);

/// <summary>The classical Runge–Kutta method as a textbook gives it.</summary>
internal static class ReferenceRungeKutta
{
    public static Stepper CreateStepper(Model model, int members, int substeps, RatesFunction rates)
    {
        int n = model.Dimension;
        double h = model.TimeStep / substeps;
        double[] k1 = new double[n], k2 = new double[n], k3 = new double[n], k4 = new double[n], trial = new double[n];

        double[] Along(ReadOnlySpan<double> x, double time, double[] slope)
        {
            for (int i = 0; i < n; i++)
                trial[i] = x[i] + time * slope[i];
            return trial;
        }

        return new MemberStepper(model, members, (x, inputs) =>
        {
            for (int substep = 0; substep < substeps; substep++)
            {
                rates(x, inputs, k1);
                rates(Along(x, h / 2, k1), inputs, k2);
                rates(Along(x, h / 2, k2), inputs, k3);
                rates(Along(x, h, k3), inputs, k4);
                for (int i = 0; i < n; i++)
                    x[i] += h / 6 * (k1[i] + 2 * k2[i] + 2 * k3[i] + k4[i]);
            }
        });
    }
}
