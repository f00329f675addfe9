namespace MlDaFast;

/// <summary>One operation on registers, which it holds as offsets in doubles from the start of a workspace.</summary>
internal readonly record struct Instruction(Operation Operation, nint Destination, nint A, nint B, nint C)
{
    public static Instruction OnRegisters(Operation operation, int destination, int a, int b, int c) =>
        new(operation, (nint)Tape.OffsetOf(destination), (nint)Tape.OffsetOf(a), (nint)Tape.OffsetOf(b), (nint)Tape.OffsetOf(c));
}
