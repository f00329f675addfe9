namespace MlDaFast;

/// <summary>Everything that decides how a filter cycles, with no setting left open.</summary>
internal sealed record FilterSetup(
    Model Model, Measurement Measurement, FilterSettings Settings, Climate Climate, Backend Backend, long Seed)
{
    public Func<int, Analysis>? CustomAnalysis { get; init; }

    /// <summary>The rows that a hybrid only listens to, while its model advances the ensemble.</summary>
    public int Sync { get; init; }

    /// <summary>The past rows that each analysis also updates.</summary>
    public int Lag { get; init; }

    /// <summary>Whether it came from the first saved format, whose filters must go on as they always did.</summary>
    public bool IsOfFirstFormat { get; init; }

    /// <summary>
    /// Whether it passes over glitches, replaces members that blow up, and starts from a spread that the model can carry.
    /// </summary>
    public bool IsRobust => Settings.Recovery == true && !IsOfFirstFormat;

    public int Members => Settings.Members!.Value;

    public double Inflation => Settings.Inflation!.Value;

    /// <exception cref="ArgumentException">A noise is not known, or does not fit the model.</exception>
    public void Check()
    {
        for (int reading = 0; reading < Measurement.Count; reading++)
        {
            if (!Measurement.Noise.IsKnown(reading))
                Require.Fail($"The noise of reading {reading} is not known. Give it, or let training or assimilation estimate it first.");
        }

        if (Settings.VariableNoise is not { } noises)
            return;

        Require.Length(noises.Count, Model.WholeDimension, nameof(Settings.VariableNoise));
        if (!noises.All(noise => noise >= 0 && double.IsFinite(noise)))
            Require.Fail($"Each value of {nameof(Settings.VariableNoise)} must be a finite number, and at least 0.");
    }

    public Analysis CreateAnalysis()
    {
        if (CustomAnalysis is not null)
        {
            Analysis custom = CustomAnalysis(Members);
            Require.Length(custom.Members, Members, "The custom analysis's ensemble");
            return custom;
        }

        if (Settings.Localization is > 0 and double halfWidth)
            return new LocalEtkf(Model, Measurement, Members, halfWidth, Backend);
        if (Model.Domain.IsSplit)
            Require.Fail("A state that is split over processes needs a local filter: set filter.localization.");
        return Settings.Kind == FilterKind.Stochastic
            ? new StochasticEnkf(Measurement, Members, Backend)
            : new Etkf(Measurement, Members, Backend);
    }

    public void Export(Snapshot snapshot)
    {
        snapshot.Add(
            "settings", (int)Settings.Kind, Members, Inflation, Settings.ModelNoise ?? 0, Settings.RelativeNoise ?? 0,
            Settings.Localization ?? 0, Settings.Gate ?? 0, Settings.Recovery == true ? 1 : 0);
        if (Settings.VariableNoise is not null)
            snapshot.Add("variable_noise", [.. Settings.VariableNoise]);

        snapshot.Add("first_format", IsOfFirstFormat ? 1 : 0);
        snapshot.Add("sync", Sync);
        snapshot.AddLong("seed", Seed);
        Climate.Export(snapshot.Section("climate"), Model.Domain);
    }

    public static FilterSetup Import(Snapshot snapshot, Model model, Measurement measurement, Backend backend)
    {
        double[] saved = snapshot.Array("settings", 8);
        var settings = new FilterSettings
        {
            Kind = (FilterKind)saved[0],
            Members = (int)saved[1],
            Inflation = saved[2],
            ModelNoise = saved[3],
            RelativeNoise = saved[4],
            Localization = saved[5],
            Gate = saved[6],
            Recovery = saved[7] != 0,
            VariableNoise = snapshot.Has("variable_noise") ? snapshot.Array("variable_noise", model.Dimension) : null,
        };
        SettingsCheck.Check(settings, model);

        // Checked before anything is sized by the member count.
        snapshot.Array("ensemble", (long)model.Dimension * settings.Members.Value);
        Climate climate = Climate.Import(snapshot.Section("climate"), model.Dimension, measurement.Count);
        return new(model, measurement, settings, climate, backend, snapshot.Long("seed"))
        {
            Sync = snapshot.Integer("sync"),
            IsOfFirstFormat = !snapshot.Has("first_format") || snapshot.Flag("first_format"),
        };
    }
}
