namespace MlDaFast.Files.Tests;

public sealed class MachineKernelTests
{
    /// <summary>The larger systems keep more values alive than there are registers.</summary>
    [SkippableTheory]
    [InlineData(2, 60)]
    [InlineData(7, 15)]
    [InlineData(40, 4)]
    public void Compiled_steps_give_the_bits_of_interpreted_ones(int variables, int trials)
    {
        Skip.IfNot(MachineKernel.IsSupported, "Equations are only interpreted on this platform.");
        var random = new Random(variables);
        int finite = 0;
        for (int trial = 0; trial < trials; trial++)
        {
            string[] names = ["x", .. Enumerable.Range(1, variables - 1).Select(index => $"x{index}")];
            string[] leaves = trial % 2 == 0 ? [.. names, "u", "t"] : [.. names, "u"];
            IEnumerable<string> equations = names.Select(name => $"{name} = '{RandomExpressions.InLanes(random, 3, leaves)} - {name}'");
            string extras = trial % 4 == 0 ? "hold = 'cubic'\nbounds = { x = [0.55, inf], x1 = [0, 0.62] }" : "";
            string text =
                $"dt = 0.01\nsubsteps = 2\nstart = 0.6\ninputs = ['u']\n{extras}\n[model.equations]\n{string.Join('\n', equations)}";
            var compiled = (EquationModel)Steps.Of(text).Model;
            var interpreted = (EquationModel)Steps.Of(text).Model;
            interpreted.Dynamics.Tape.CanBeCompiled = false;
            interpreted.Dynamics.Sums.Tape.CanBeCompiled = false;
            Assert.True(compiled.Dynamics.Tape.CanBeCompiled);

            int members = random.Next(1, 36);
            foreach (IntegratorKind kind in Enum.GetValues<IntegratorKind>().Take(variables < 10 ? 2 : 1))
            {
                double[] expected = Advance(interpreted.WithIntegrator(new(kind, 2)), members);
                Assert.Equal(expected, Advance(compiled.WithIntegrator(new(kind, 2)), members));
                finite += expected.All(double.IsFinite) ? 1 : 0;
            }
        }

        Assert.True(finite >= trials / 2);
    }

    [SkippableFact]
    public unsafe void A_value_outlives_a_store_to_its_place()
    {
        Skip.IfNot(MachineKernel.IsSupported, "Equations are only interpreted on this platform.");
        const int Rows = 70;
        using MachineKernel reverse = MachineKernel.Compile(
            () =>
            {
                TracedLanes[] rows = [.. Enumerable.Range(0, Rows).Select(row => TracedLanes.Load(KernelTrace.First + 8 * row))];
                for (int row = 0; row < Rows; row++)
                    rows[Rows - 1 - row].Store(KernelTrace.First + 8 * row);
            },
            8 * Rows)!;
        var values = new Ensemble(Rows, 1);
        values.Fill([.. Enumerable.Range(0, Rows).Select(row => (double)row)]);
        fixed (double* first = values, spills = new AlignedBuffer(reverse.SpillLength))
            reverse.Run(first, null, null, spills);

        Assert.Equal(Enumerable.Range(0, Rows).Reverse().Select(row => (double)row), Steps.Member(values, 0));
    }

    private static double[] Advance(Model model, int members)
    {
        Ensemble states = Steps.Scatter(model, members);
        model.CreateStepper(members).Advance(states, Steps.Uneven(model, members));
        return [.. Enumerable.Range(0, members).SelectMany(member => Steps.Member(states, member))];
    }
}
