namespace MlDaFast;

/// <summary>
/// Turns a trace into instructions. It drops what no store needs, and fetches each operand when it is first used.
/// When registers run out, the value that is needed furthest ahead gives way.
/// </summary>
internal sealed class RegisterAllocator
{
    /// <summary>The kernel's argument that points at room for the values that gave way.</summary>
    private const int SpillArgument = 3;

    private const int None = -1;

    private readonly MachineStep[] _steps;
    private readonly OrderedDictionary<long, int> _constants = [];
    private readonly Dictionary<long, int> _loads = [];
    private readonly int[] _holders = new int[Assembler.Registers];

    // For each step: the later ones that still need its value, with the next on top; and its offset in the spill room.
    private readonly Stack<int>?[] _uses;
    private readonly int[] _spills;

    public RegisterAllocator(MachineStep[] steps)
    {
        _steps = steps;
        _uses = new Stack<int>?[steps.Length];
        _spills = new int[steps.Length];
        Array.Fill(_holders, None);
        Array.Fill(_spills, None);
        for (int index = steps.Length - 1; index >= 0; index--)
            Survey(index);

        Assembler = new Assembler([.. _constants.Keys]);
        for (int index = 0; index < steps.Length; index++)
        {
            if (steps[index].Operation == MachineOperation.Store)
                EmitStore(steps[index]);
            else if (IsNeeded(index) && steps[index].A != None)
                EmitOperation(index);
        }
    }

    /// <summary>Holds the instructions.</summary>
    public Assembler Assembler { get; }

    /// <summary>The doubles of spill room that they need.</summary>
    public int SpillLength { get; private set; }

    private bool IsNeeded(int value) => value != None && _uses[value]?.Count > 0;

    private void Survey(int index)
    {
        MachineStep step = _steps[index];
        if (step.Operation != MachineOperation.Store && !IsNeeded(index))
            return;

        if (step.Operation == MachineOperation.Constant)
            _constants.TryAdd(step.Bits, _constants.Count);
        if (step.Operation == MachineOperation.Load)
            _loads[step.Bits] = index;

        foreach (int operand in (ReadOnlySpan<int>)[step.A, step.B, step.C])
        {
            if (operand != None)
                (_uses[operand] ??= []).Push(index);
        }
    }

    private void EmitStore(MachineStep step)
    {
        // What lay there can no longer be fetched again, so it must be held if it is still needed.
        if (_loads.TryGetValue(step.Bits, out int overwritten) && IsNeeded(overwritten))
            Fetch(overwritten, step);

        _loads.Remove(step.Bits);
        (int argument, int offset) = KernelTrace.Split(step.Bits);
        Assembler.Store(Fetch(step.A, step), argument, offset);
        _uses[step.A]!.Pop();
    }

    private void EmitOperation(int index)
    {
        MachineStep step = _steps[index];
        int a = Fetch(step.A, step);
        int b = Fetch(step.B, step);
        int c = Fetch(step.C, step);
        int destination = None;
        foreach (int operand in (ReadOnlySpan<int>)[step.A, step.B, step.C])
        {
            if (operand != None && _uses[operand]!.Pop() == index && !IsNeeded(operand))
                destination = Array.IndexOf(_holders, operand);
        }

        destination = destination == None ? Vacate(step) : destination;
        _holders[destination] = index;
        if (step.Operation == MachineOperation.Sqrt)
            Assembler.Sqrt(destination, a);
        else if (step.Operation == MachineOperation.ShiftLeft)
            Assembler.ShiftLeft(destination, a, (int)step.Bits);
        else if (step.C != None)
            Assembler.Fuse(step.Operation, destination, a, b, c);
        else
            Assembler.Compute(step.Operation, destination, a, b);
    }

    /// <summary>The register of a value, which is brought into one if need be.</summary>
    private int Fetch(int value, MachineStep user)
    {
        if (value == None)
            return None;
        if (Array.IndexOf(_holders, value) is >= 0 and int held)
            return held;

        int register = Vacate(user);
        _holders[register] = value;
        if (_spills[value] != None)
        {
            Assembler.Load(register, SpillArgument, _spills[value]);
        }
        else if (_steps[value].Operation == MachineOperation.Constant)
        {
            Assembler.Broadcast(register, _constants[_steps[value].Bits]);
        }
        else
        {
            (int argument, int offset) = KernelTrace.Split(_steps[value].Bits);
            if (argument >= SpillArgument)
                throw new InvalidOperationException("A kernel loaded scratch memory that it had not stored.");

            Assembler.Load(register, argument, offset);
        }

        return register;
    }

    /// <summary>Frees a register that holds none of a step's operands.</summary>
    private int Vacate(MachineStep user)
    {
        int best = None;
        for (int register = 0; register < _holders.Length; register++)
        {
            int holder = _holders[register];
            if (holder != None && (holder == user.A || holder == user.B || holder == user.C))
                continue;
            if (!IsNeeded(holder))
                return register;
            if (best == None || _uses[holder]!.Peek() > _uses[_holders[best]]!.Peek())
                best = register;
        }

        int value = _holders[best];
        MachineStep step = _steps[value];
        bool canBeFetched = _spills[value] != None || step.Operation == MachineOperation.Constant
            || (step.Operation == MachineOperation.Load && _loads.ContainsKey(step.Bits));
        if (!canBeFetched)
        {
            _spills[value] = SpillLength * sizeof(double);
            SpillLength += TracedLanes.Count;
            Assembler.Store(best, SpillArgument, _spills[value]);
        }

        return best;
    }
}
