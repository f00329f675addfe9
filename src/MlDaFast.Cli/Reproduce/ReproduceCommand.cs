using System.CommandLine;
using System.CommandLine.Parsing;
using MlDaFast.Cli.Commands;

namespace MlDaFast.Cli.Reproduce;

/// <summary><c>mlda reproduce</c>: runs the missing trials, then draws the figures and judges the paper's claims.</summary>
internal sealed class ReproduceCommand
{
    private const int MostTrials = 100_000;

    private readonly Terminal _terminal;
    private readonly SharedOptions _shared = new();
    private readonly Argument<string[]> _figures = new("FIGURE")
    {
        Description = $"Figures by number or name; the default is all seven: {Choices()}. "
            + $"'{FactorStudy.Name}' studies how T, the ridge and the inflations change figure 1.",
        Arity = ArgumentArity.ZeroOrMore,
    };

    private readonly Option<string> _folder = new("--out")
    {
        Description = "The folder for the results. A run resumes from the trials that it finds there.",
        HelpName = "DIR",
        Required = true,
    };

    private readonly Option<int?> _trials = SharedOptions.Count<int?>(
        "--trials", "The trials in each box. The default is the paper's: 100 for Lorenz 63, and 50 for KS.", most: MostTrials);
    private readonly Option<Shard?> _shard = new("--shard")
    {
        Description = "Runs only part i (from 1) of n of the trials, and draws nothing. A last run without it gathers the parts.",
        HelpName = "i/n",
        CustomParser = ParseShard,
    };

    private readonly Option<bool> _gather =
        new("--gather") { Description = "Runs no new trial, and draws the figures from those finished so far." };
    private readonly Option<bool> _quick =
        new("--quick") { Description = "Runs smaller experiments, which show only the direction of each claim." };

    private ReproduceCommand(Terminal terminal) => _terminal = terminal;

    public static Command Create(Terminal terminal)
    {
        var self = new ReproduceCommand(terminal);
        var command = new Command("reproduce", "Repeats the experiments of Wikner et al. (2021), and puts each claim beside our number.")
        {
            self._figures, self._folder, self._trials, self._shard, self._gather, self._quick,
            self._shared.Seed, self._shared.Threads, self._shared.BackendName, self._shared.Json,
        };
        command.SetAction(self.Run);
        return command;
    }

    private static string Choices() => string.Join(", ", Figure.All(Design.Full).Select(figure => $"{figure.Number} {figure.Name}"));

    private static Shard? ParseShard(ArgumentResult result)
    {
        string text = result.Tokens[^1].Value;
        if (text.Split('/') is [var first, var second] && int.TryParse(first, out int index) && int.TryParse(second, out int count)
            && index >= 1 && index <= count)
        {
            return new(index - 1, count);
        }

        result.AddError($"--shard must be i/n with i from 1 to n, such as 3/10, but is '{text}'.");
        return null;
    }

    private static Figure[] Choose(Figure[] all, string[] names)
    {
        if (names.FirstOrDefault(name => name != FactorStudy.Name && !all.Any(figure => figure.IsCalled(name))) is { } unknown)
            throw new ArgumentException($"There is no figure '{unknown}'. Choose from {Choices()}, or {FactorStudy.Name}.");
        return names.Length == 0 ? all : [.. all.Where(figure => names.Any(figure.IsCalled))];
    }

    private static void CreateFolder(string folder)
    {
        try
        {
            Directory.CreateDirectory(folder);
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new ArgumentException($"Cannot use '{folder}' as the --out folder. {Wording.MessageOf(exception)}", exception);
        }
    }

    private void Run(ParseResult parsed)
    {
        string[] names = parsed.GetValue(_figures) ?? [];
        Figure[] figures = Choose(Figure.All(parsed.GetValue(_quick) ? Design.Quick : Design.Full), names);
        string folder = parsed.GetRequiredValue(_folder);
        long seed = parsed.GetValue(_shared.Seed);
        Shard? shard = parsed.GetValue(_shard);
        bool withFactorStudy = names.Contains(FactorStudy.Name);
        bool gatherOnly = parsed.GetValue(_gather);
        bool asJson = parsed.GetValue(_shared.Json);
        if (gatherOnly && shard is not null)
            throw new ArgumentException("--shard runs trials and --gather runs none. Give one of them.");
        if (withFactorStudy && parsed.GetValue(_quick))
            throw new ArgumentException($"'{FactorStudy.Name}' has no --quick form. Use --trials to shorten it.");

        Backend backend = _shared.GetBackend(parsed);
        var campaign = new Campaign(figures.SelectMany(figure => figure.Conditions).Concat(withFactorStudy ? FactorStudy.Conditions : []),
            parsed.GetValue(_trials), folder, seed);
        int ran = 0;
        if (!gatherOnly)
        {
            CreateFolder(folder);
            ran =
                campaign.Run(shard ?? Shard.Whole, backend, fraction => _terminal.ShowProgress("trials", fraction), _terminal.Cancellation);
        }

        if (shard is not null)
        {
            if (asJson)
                _terminal.PrintJson(json => json.WriteNumber("units_run", ran));
            else
                _terminal.Out.WriteLine($"This shard is finished ({ran} units run). When all are, run the same command without --shard.");
            return;
        }

        Results results = campaign.Gather();
        var reproduction = new Reproduction(results, figures, withFactorStudy);
        string page = reproduction.Write(folder, new Pictures(results, seed, backend, _terminal.Cancellation));
        if (asJson)
            PrintJson(reproduction.Findings, ran, page);
        else
            Print(reproduction, page);
    }

    private void Print(Reproduction reproduction, string page)
    {
        if (reproduction.Findings.Count > 0)
            _terminal.Out.WriteLine(reproduction.Scope);
        foreach (Finding finding in reproduction.Findings)
        {
            _terminal.Out.WriteLine(
                $"{finding.Id}  {finding.VerdictText,-13}  {finding.Estimate.Format("0.00"),-21}  {finding.Claim.Statement}");
        }

        _terminal.Out.WriteLine($"Open {page}");
    }

    private void PrintJson(IReadOnlyList<Finding> findings, int ran, string page) => _terminal.PrintJson(json =>
    {
        json.WriteNumber("units_run", ran);
        json.WriteString("page", page);
        json.WriteStartObject("claims");
        foreach (Finding finding in findings)
        {
            json.WriteStartObject(finding.Id);
            json.WriteString("claim", finding.Claim.Statement);
            json.WriteString("measure", finding.Claim.Measure);
            json.WriteString("claimed", finding.Claim.Range.Text);
            json.WriteFinite("value", finding.Estimate.Value);
            json.WriteFinite("low", finding.Estimate.Low);
            json.WriteFinite("high", finding.Estimate.High);
            json.WriteString("verdict", finding.VerdictText);
            json.WriteEndObject();
        }

        json.WriteEndObject();
    });
}
