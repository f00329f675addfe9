using System.Runtime.InteropServices;
using MlDaFast.Files;

namespace MlDaFast.Native;

/// <summary>The functions of <c>mlda.h</c> that make problems and data.</summary>
internal static unsafe class InputExports
{
    [UnmanagedCallersOnly(EntryPoint = "mlda_problem_parse")]
    public static Status ParseProblem(byte* text, byte** settings, byte* folder, CallerFunction.Pointers* function, nint* problem) =>
        Call.Create(problem, () => new PlainProblem(
            CallerFunction.Read(function) is { } createModel ? Problem.Around(createModel, Caller.Text(text), Caller.Texts(settings))
            : folder is not null ? Problem.ParseIn(Caller.Text(folder), Caller.Text(text), Caller.Texts(settings))
            : Problem.Parse(Caller.Text(text), Caller.Texts(settings))));

    [UnmanagedCallersOnly(EntryPoint = "mlda_problem_load")]
    public static Status LoadProblem(byte* path, byte** settings, nint* problem) =>
        Call.Create(problem, () => new PlainProblem(Problem.Load(Caller.Text(path), Caller.Texts(settings))));

    [UnmanagedCallersOnly(EntryPoint = "mlda_data_create")]
    public static Status CreateData(nint* data) => Call.Create(data, () => new Tables());

    [UnmanagedCallersOnly(EntryPoint = "mlda_data_add_columns")]
    public static Status AddColumns(nint data, CallerColumn* columns, nuint count) => Call.Run(
        () => Handles.Get<Tables>(data, "data").AddColumns(Array.ConvertAll(Caller.Span(columns, count).ToArray(), each => each.Copy())));

    [UnmanagedCallersOnly(EntryPoint = "mlda_data_add_file")]
    public static Status AddFile(nint data, byte* path) => Call.Run(() => Handles.Get<Tables>(data, "data").AddFile(Caller.Text(path)));
}
