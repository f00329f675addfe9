using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;

namespace MlDaFast.Tests;

/// <summary>
/// A folder of the library uses only those before it. Uses are read from the compiled code, as names alone would mislead.
/// </summary>
public partial class ArchitectureTests
{
    private const BindingFlags Declared =
        BindingFlags.DeclaredOnly | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.Instance | BindingFlags.Static;

    private static readonly string[] s_order =
    [
        "Core", "Recordings", "Kernels", "Backends", "Expressions", "Models", "Sensors", "Settings", "Filters", "Learning", "Hybrid",
        "Terms", "Forecasting", "Fitting", "Discovery", "Training", "Tuning", "Methods", "Verification",
    ];

    private static readonly Dictionary<short, OpCode> s_opCodes =
        typeof(OpCodes).GetFields().Select(field => (OpCode)field.GetValue(null)).ToDictionary(code => code.Value);

    private static readonly ILookup<string, string> s_folders = (
        from folder in Directory.GetDirectories(Library()).Select(Path.GetFileName).Except(["bin", "obj"])
        from file in Directory.GetFiles(Path.Combine(Library(), folder), "*.cs", SearchOption.AllDirectories)
        from Match declaration in Declaration().Matches(File.ReadAllText(file))
        select (Name: declaration.Groups[1].Value, Folder: folder)).ToLookup(type => type.Name, type => type.Folder);

    [Fact]
    public void Every_folder_has_its_place() => Assert.Equal(s_order.Order(), s_folders.SelectMany(folders => folders).Distinct().Order());

    [Fact]
    public void A_folder_uses_only_those_before_it()
    {
        (Type User, Type Used)[] uses =
        [
            .. typeof(Model).Assembly.GetTypes()
                .SelectMany(type => Mentions(type).SelectMany(Parts).Select(used => (Outermost(type), Outermost(used))))
                .Distinct(),
        ];
        Assert.Contains((typeof(HybridTrainer), typeof(Identification)), uses);
        Assert.Equal("", string.Join('\n', uses
            .Where(use => Level(use.User) >= 0 && Level(use.Used) > Level(use.User))
            .Select(use => $"{s_order[Level(use.User)]}/{use.User.Name} uses {s_order[Level(use.Used)]}/{use.Used.Name}")));
    }

    private static string Library([CallerFilePath] string thisFile = "") => Path.GetFullPath("../../../src/MlDaFast", thisFile);

    [GeneratedRegex(@"^(?:public|internal)[a-z ]* (?:class|struct|record|interface|enum|delegate \w+) ([A-Z]\w*)", RegexOptions.Multiline)]
    private static partial Regex Declaration();

    private static int Level(Type type) =>
        type.Assembly == typeof(Model).Assembly ? Array.IndexOf(s_order, s_folders[type.Name.Split('`')[0]].FirstOrDefault()) : -1;

    private static Type Outermost(Type type) => type.DeclaringType is { } outer ? Outermost(outer) : type;

    private static IEnumerable<Type> Parts(Type type) => type switch
    {
        null or { IsGenericParameter: true } => [],
        { HasElementType: true } => Parts(type.GetElementType()),
        _ => type.GenericTypeArguments.SelectMany(Parts).Append(type),
    };

    private static IEnumerable<Type> Mentions(Type type) =>
    [
        type.BaseType,
        .. type.GetInterfaces(),
        .. type.GetFields(Declared).Select(field => field.FieldType),
        .. type.GetMethods(Declared).Select(method => method.ReturnType),
        .. type.GetMembers(Declared).OfType<MethodBase>()
            .SelectMany(method => method.GetParameters().Select(parameter => parameter.ParameterType).Concat(InBody(method))),
    ];

    private static IEnumerable<Type> InBody(MethodBase method)
    {
        byte[] code = method.GetMethodBody()?.GetILAsByteArray() ?? [];
        for (int at = 0; at < code.Length;)
        {
            OpCode operation = s_opCodes[code[at] == 0xFE ? (short)(0xFE00 | code[at + 1]) : code[at]];
            at += operation.Size;
            if (operation.OperandType is OperandType.InlineField or OperandType.InlineMethod or OperandType.InlineType
                or OperandType.InlineTok)
            {
                Type[] ownArguments = method.IsGenericMethod ? method.GetGenericArguments() : null;
                MemberInfo member =
                    method.Module.ResolveMember(BitConverter.ToInt32(code, at), method.DeclaringType.GetGenericArguments(), ownArguments);
                yield return member as Type ?? member.DeclaringType;
            }

            at += operation.OperandType switch
            {
                OperandType.InlineNone => 0,
                OperandType.ShortInlineBrTarget or OperandType.ShortInlineI or OperandType.ShortInlineVar => 1,
                OperandType.InlineVar => 2,
                OperandType.InlineI8 or OperandType.InlineR => 8,
                OperandType.InlineSwitch => 4 + 4 * BitConverter.ToInt32(code, at),
                _ => 4,
            };
        }
    }
}
