using System.Runtime.InteropServices;
using MlDaFast.Files;

namespace MlDaFast.Native;

/// <summary>Makes models of an <c>mlda_function</c>. They share one buffer, and their calls take turns.</summary>
internal sealed unsafe class CallerFunction
{
    private readonly Lock _turn = new();
    private readonly Pointers _pointers;
    private double[] _buffer = [];

    private CallerFunction(Pointers pointers) => _pointers = pointers;

    /// <summary>Null if no function was given.</summary>
    public static Func<ModelRequest, Model>? Read(Pointers* function)
    {
        if (function is null)
            return null;

        Caller.Require(function->Advance, "The function's advance");
        return new CallerFunction(*function).CreateModel;
    }

    private EnsembleFunctionModel CreateModel(ModelRequest request)
    {
        double[] parameters = [.. request.Parameters.Values];
        byte[] names = Caller.Encode([.. request.Parameters.Keys, .. request.Inputs]);
        return new(
            (states, interval) => Advance(states, interval, parameters, names), [.. request.Start], request.TimeStep, request.Inputs.Count);
    }

    private void Advance(Ensemble states, StepInterval interval, double[] parameters, byte[] names)
    {
        int members = states.Members;
        int variables = states.Variables;
        int inputs = interval.Inputs?.Variables ?? 0;
        using Lock.Scope turn = _turn.EnterScope();

        // An ensemble's rows are padded, and the caller is promised a plain array.
        if (_buffer.Length < (variables + inputs) * members)
            _buffer = new double[(variables + inputs) * members];
        for (int row = 0; row < variables + inputs; row++)
            (row < variables ? states[row] : interval.Inputs![row - variables]).CopyTo(_buffer.AsSpan(row * members));

        fixed (double* first = _buffer, times = interval.Start, lengths = interval.Length, values = parameters)
        fixed (byte* text = names)
        {
            var step = new Step
            {
                States = first,
                Times = times,
                Lengths = lengths,
                Inputs = first + variables * members,
                Parameters = values,
                Names = text,
                VariableCount = (nuint)variables,
                MemberCount = (nuint)members,
                InputCount = (nuint)inputs,
                ParameterCount = (nuint)parameters.Length,
            };
            if (_pointers.Advance(_pointers.Context, &step) is not 0 and int code)
                throw new StatusException(Status.StepFailed, $"The model's function returned {code}.");
        }

        for (int variable = 0; variable < variables; variable++)
            _buffer.AsSpan(variable * members, members).CopyTo(states[variable]);
    }

    /// <summary><c>mlda_function</c>.</summary>
    [StructLayout(LayoutKind.Sequential)]
    internal readonly struct Pointers
    {
        public readonly delegate* unmanaged<void*, Step*, int> Advance;
        public readonly void* Context;
    }

    /// <summary><c>mlda_step</c>.</summary>
    [StructLayout(LayoutKind.Sequential)]
    internal struct Step
    {
        public double* States;
        public double* Times;
        public double* Lengths;
        public double* Inputs;
        public double* Parameters;
        public byte* Names;
        public nuint VariableCount;
        public nuint MemberCount;
        public nuint InputCount;
        public nuint ParameterCount;
    }
}
