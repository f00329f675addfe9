namespace MlDaFast.Cli;

/// <summary>Standard output is a pipe whose reader has gone, as <c>head</c> does once it has its lines.</summary>
internal sealed class ReaderLeftException() : IOException("The reader of standard output has gone.");
