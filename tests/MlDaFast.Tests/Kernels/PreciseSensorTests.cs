namespace MlDaFast.Tests;

/// <summary>Sensors so precise that the analysis leaves the symmetric root for a singular value decomposition.</summary>
public class PreciseSensorTests
{
    [Theory]
    [InlineData(2, 24)]
    [InlineData(3, 8)]
    [InlineData(11, 13)]
    [InlineData(12, 13)]
    public void Both_analyses_match_the_reference_and_meet_the_readings(int readings, int members)
    {
        const double Noise = 1e-4;
        Measurement sensors = Measurement.Of([.. Enumerable.Range(0, readings)], Noise);
        Ensemble background = Sample.Ensemble(readings + 2, members, seed: members);
        Ensemble predicted = background.Slice(0, readings).Copy();
        double[] reading = Sample.Normal(readings, seed: 1);
        Func<Backend, Analysis>[] kinds =
            [backend => new Etkf(sensors, members, backend), backend => new StochasticEnkf(sensors, members, backend)];
        foreach (Func<Backend, Analysis> create in kinds)
        {
            Ensemble expected = background.Copy();
            Ensemble actual = background.Copy();
            create(Backend.Reference).Update(expected, predicted, reading, inflation: 1.2, seed: 3);
            create(Backend.Simd).Update(actual, predicted, reading, inflation: 1.2, seed: 3);

            Check.Close(expected, actual, 1e-6);
            for (int i = 0; i < readings; i++)
                Assert.Equal(reading[i], actual[i].ToArray().Average(), Noise / 10);
        }
    }
}
