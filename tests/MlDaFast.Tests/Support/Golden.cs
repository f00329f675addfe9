using System.Text.Json;

namespace MlDaFast.Tests;

/// <summary>The inputs and exact outputs of the NumPy oracle in <c>bench/oracle</c>.</summary>
internal static class Golden
{
    public static JsonElement Case(string file, int index) =>
        JsonDocument.Parse(File.ReadAllBytes(Path.Combine(AppContext.BaseDirectory, "golden", file + ".json"))).RootElement[index];

    public static double Number(this JsonElement parent, string name) => parent.GetProperty(name).GetDouble();

    public static int Integer(this JsonElement parent, string name) => parent.GetProperty(name).GetInt32();

    public static int[] Integers(this JsonElement parent, string name) => parent.GetProperty(name).Deserialize<int[]>();

    public static double[] Vector(this JsonElement parent, string name) => parent.GetProperty(name).Deserialize<double[]>();

    public static Series Rows(this JsonElement parent, string name)
    {
        double[][] rows = parent.GetProperty(name).Deserialize<double[][]>();
        return new Series(rows.SelectMany(row => row).ToArray(), rows[0].Length);
    }

    public static Ensemble Members(this JsonElement parent, string name)
    {
        Series rows = parent.Rows(name);
        var ensemble = new Ensemble(rows.Columns, rows.Rows);
        for (int member = 0; member < rows.Rows; member++)
            ensemble.SetMember(member, rows[member]);
        return ensemble;
    }
}
