// Rewrites the tables of docs/results.md. Run it from the repository's root, with the laser recording and any of the tables' names.
using MlDaFast.Bench;
using MlDaFast.Studies;

if (args.Length == 0 || !File.Exists(args[0]))
{
    Console.Error.WriteLine("usage: MlDaFast.Studies LASER.csv [skill] [good-models] [ingredients] [unlike] [parameters]");
    return 2;
}

var tables = new Tables(new Runs("artifacts/studies"), Case.Laser(args[0]));
Dictionary<string, Func<string>> studies = new()
{
    ["skill"] = tables.Skill,
    ["good-models"] = tables.GoodModels,
    ["ingredients"] = tables.Ingredients,
    ["unlike"] = tables.Unlike,
    ["parameters"] = tables.Parameters,
};
if (args.Skip(1).FirstOrDefault(name => !studies.ContainsKey(name)) is { } unknown)
{
    Console.Error.WriteLine($"There is no table '{unknown}'. The tables are {string.Join(", ", studies.Keys)}.");
    return 2;
}

foreach (string name in args.Length > 1 ? args[1..] : [.. studies.Keys])
{
    string table = studies[name]();
    Console.WriteLine(table);
    Markdown.ReplaceBlock("docs/results.md", name, table);
}

return 0;
