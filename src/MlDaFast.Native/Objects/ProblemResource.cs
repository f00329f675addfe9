using MlDaFast.Files;

namespace MlDaFast.Native;

/// <summary>Anything that knows its problem.</summary>
internal abstract class ProblemResource(Problem problem, Lock? turn = null) : Resource(turn)
{
    public Problem Problem => problem;

    public override IReadOnlyList<string> GetTexts(Item item) => item switch
    {
        Item.Variables => problem.Variables,
        Item.Columns => problem.Columns,
        Item.Inputs => problem.Inputs,
        Item.Problem => [problem.ToText()],
        _ => base.GetTexts(item),
    };
}

/// <summary><c>mlda_problem</c>.</summary>
internal sealed class PlainProblem(Problem problem) : ProblemResource(problem)
{
    public override string Kind => "a problem";
}
