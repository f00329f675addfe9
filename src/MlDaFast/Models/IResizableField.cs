namespace MlDaFast;

/// <summary>A field whose law holds on a periodic grid of any size.</summary>
internal interface IResizableField
{
    /// <summary>The same law, spacing, time step and substeps on another grid. The variables' traits are not kept.</summary>
    Model OnGrid(int width, int height);
}
