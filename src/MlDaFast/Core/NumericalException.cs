namespace MlDaFast;

/// <summary>
/// A computation on valid input failed: a filter or a forecast blew up, or a Gram matrix would not factorise.
/// The message says where, and what to change.
/// </summary>
/// <param name="message">What failed, where, and what to change.</param>
public sealed class NumericalException(string message) : Exception(message);
