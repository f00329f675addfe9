namespace MlDaFast.Native;

/// <summary><c>mlda_item</c>.</summary>
internal enum Item
{
    Variables = 1,
    Columns,
    Inputs,
    Problem,
    Estimated,
    TermVariables,
    Terms,
    Equations,
    Summary,
    Json,
    Report,
    Warnings,
    TimeLabels,
    RunLabels,

    // From here on they are numbers.
    States = 101,
    Spreads,
    Times,
    Readings,
    Means,
    Quantiles,
    ReadingQuantiles,
    Members,
    Estimates,
    IsLost,
}
