using System.Diagnostics.CodeAnalysis;

namespace MlDaFast;

/// <summary>The floating-point numbers that a <see cref="Backend"/> computes with.</summary>
public enum Precision
{
    /// <summary>Double precision throughout.</summary>
    [SuppressMessage("Naming", "CA1720", Justification = "It is the name of the precision, as the tool spells it.")]
    Double,

    /// <summary>
    /// Single precision for an ensemble's reservoir states and their readout, which halves their time and memory. States, analyses and
    /// training stay double, and so does a readout that would magnify the rounding: <see cref="Forecaster.PrecisionNote"/> then says so.
    /// </summary>
    Mixed,
}
