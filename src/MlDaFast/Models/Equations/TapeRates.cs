namespace MlDaFast;

/// <summary>Runs a tape straight on the caller's rows: its instructions are pointed at them, so that nothing is copied.</summary>
internal sealed unsafe class TapeRates : Rates
{
    private readonly Tape _tape;
    private readonly AlignedBuffer _registers;
    private readonly Instruction[] _instructions;
    private double* _sources;
    private double* _results;

    private TapeRates(Tape tape)
    {
        _tape = tape;
        _registers = new AlignedBuffer(tape.WorkspaceLength);
        _instructions = new Instruction[tape.Instructions.Length];
        tape.LoadConstants(_registers.Span);
    }

    /// <summary>The tape as machine code where that can be had, and interpreted otherwise.</summary>
    public static Rates Create(Tape tape)
    {
        int resultLength = tape.FirstConstant - tape.FirstResult;
        MachineKernel? kernel = tape.Compile(nameof(TapeRates), () => tape.TraceRows(KernelTrace.Second, KernelTrace.First), resultLength);
        return kernel is null ? new TapeRates(tape) : new CompiledRates(kernel);
    }

    public override void Evaluate(double* sources, double* results, int members)
    {
        if (sources != _sources || results != _results)
            PointAt(sources, results);

        Interpreter.Run(_instructions, _registers.Pointer, members);
    }

    private void PointAt(double* sources, double* results)
    {
        _sources = sources;
        _results = results;
        for (int index = 0; index < _instructions.Length; index++)
        {
            (Operation operation, nint destination, nint a, nint b, nint c) = _tape.Instructions[index];
            _instructions[index] = new(operation, Relocate(destination), Relocate(a), Relocate(b), Relocate(c));
        }
    }

    private nint Relocate(nint offset)
    {
        if (offset >= _tape.FirstConstant)
            return offset;

        double* row = offset < _tape.FirstResult
            ? _sources + (nint)_tape.Sources[(int)(offset / Width)] * Width
            : _results + (offset - _tape.FirstResult);
        return (nint)(row - _registers.Pointer);
    }

    private sealed class CompiledRates(MachineKernel kernel) : Rates
    {
        private readonly AlignedBuffer _spills = new(kernel.SpillLength);

        public override void Evaluate(double* sources, double* results, int members)
        {
            for (int lane = 0; lane < members; lane += TracedLanes.Count)
                kernel.Run(results + lane, sources + lane, null, _spills.Pointer);
        }
    }
}
