namespace MlDaFast.Files;

internal static class ProblemAroundValues
{
    extension(Problem)
    {
        /// <summary>For callers that make their model from the parameters' values alone.</summary>
        public static Problem Around(Func<double[], Model> createModel, string text) =>
            Problem.Around((ModelRequest request) => createModel([.. request.Parameters.Values]), text);
    }
}
