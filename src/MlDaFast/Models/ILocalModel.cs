namespace MlDaFast;

/// <summary>
/// A model on a periodic, uniform grid whose step carries information only a short way, so that a slab of it can be
/// stepped alone. A slice is a point of a line, or a row of a rectangle.
/// </summary>
internal interface ILocalModel
{
    /// <summary>The slices on either side that one row's step reads.</summary>
    int Reach { get; }

    /// <summary>The same law on a ring of another length.</summary>
    Model Resize(int slices);
}
