using System.Globalization;

namespace MlDaFast;

/// <summary>Spells the parts of a term's formula in a model's names: exactly for a program, or briefly for people.</summary>
internal sealed record Formula(Model Model, bool IsExact)
{
    public string Name(int source) => source < Model.Dimension ? Model.VariableName(source) : Model.InputName(source - Model.Dimension);

    public string Number(double value) => value.ToString(IsExact ? "R" : "G4", CultureInfo.InvariantCulture).Replace('E', 'e');

    /// <summary>A number that follows another summand.</summary>
    public string Signed(double value) => value == 0 ? "" : $" {(value < 0 ? '-' : '+')} {Number(Math.Abs(value))}";

    /// <summary>A sum of weights times factors, in which an empty factor is 1.</summary>
    public string Sum(IEnumerable<(double Weight, string Factor)> summands)
    {
        string[] parts =
        [
            .. summands.Where(summand => summand.Weight != 0).Select((summand, index) =>
                (index == 0 ? Number(summand.Weight) : Signed(summand.Weight)) + (summand.Factor.Length > 0 ? $"*{summand.Factor}" : "")),
        ];
        return parts.Length > 0 ? string.Concat(parts) : "0";
    }
}
