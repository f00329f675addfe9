namespace MlDaFast;

/// <summary>What the known inputs do between two rows.</summary>
public enum InputHold
{
    /// <summary>They keep a row's values until the next row.</summary>
    Step,

    /// <summary>They move in a straight line.</summary>
    Linear,

    /// <summary>They follow a smooth cubic, whose slope at each row comes from up to two rows on either side.</summary>
    Cubic,
}
