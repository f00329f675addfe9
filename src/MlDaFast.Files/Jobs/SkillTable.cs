using System.Text;
using static System.FormattableString;

namespace MlDaFast.Files;

/// <summary>A backtest's scores as text.</summary>
internal sealed class SkillTable(Evaluation evaluation)
{
    private const int LabelWidth = 38;
    private const int CellWidth = 13;
    private const int MostColumns = 6;

    private readonly BacktestResult _scores = evaluation.Scores;
    private readonly StringBuilder _text = new();

    /// <summary>
    /// Whether a scheme's ensembles were forecast from every start to the last lead, so that their mean compares with the rest.
    /// </summary>
    public static bool HasWholeEnsembles(BacktestResult scores, SchemeScore scheme) =>
        scheme.Ensemble is { } ensemble && ensemble.Starts == scores.Starts.Count && ensemble.CoverageByLead.Count == scores.Leads;

    public string ToText()
    {
        bool areAlike = _scores.Starts.All(start => _scores.Data.LeadsFrom(start) == _scores.Leads);
        _text.Append(Wording.Count(_scores.Starts.Count, "forecast"))
            .Append(areAlike ? " of " : " of up to ")
            .Append(Wording.Count(_scores.Leads, "row"))
            .Append(_scores.AgainstTruth
                ? ", scored against the truth (RMSE: the measurements):\n\n"
                : ", scored against the measurements:\n\n");
        AddLine("", [.. _scores.Schemes.Select(scheme => scheme.Name), .. _scores.References.Select(reference => reference.Name)]);
        AddErrors();
        AddValidTimes();
        AddUncertainty();
        AddTrouble();
        return _text.ToString().TrimEnd();
    }

    private void AddErrors()
    {
        ErrorScore first = _scores.Schemes[0].Rmse;
        if (first.ByColumn.Count > MostColumns || first.ByColumnAndLead.Count == 0)
        {
            AddErrors("RMSE, in standard deviations", errors => errors.Scaled, errors => errors.ScaledByLead);
            return;
        }

        for (int column = 0; column < first.ByColumn.Count; column++)
        {
            string name = FindingsText.Plain(evaluation.Problem.Columns[column]);
            name = name.Length > LabelWidth - 9 ? $"{name[..(LabelWidth - 10)]}…" : name;
            AddErrors($"RMSE of {name}", errors => errors.ByColumn[column], errors => errors.ByColumnAndLead[column]);
        }
    }

    private void AddErrors(string label, Func<ErrorScore, double> overall, Func<ErrorScore, IReadOnlyList<double>> byLead)
    {
        ErrorScore[] all = [.. _scores.Schemes.Select(scheme => scheme.Rmse), .. _scores.References.Select(reference => reference.Rmse)];
        AddLine(label, all.Select(errors => Rounded.Of(overall(errors))));
        if (_scores.Leads > 1 && _scores.Data.Options.Leads != BacktestOptions.AllLeads)
        {
            AddLine("  at lead 1", all.Select(errors => Rounded.Of(byLead(errors)[0])));
            AddLine($"  at lead {_scores.Leads}", all.Select(errors => Rounded.Of(byLead(errors)[^1])));
        }

        if (_scores.Schemes.All(scheme => HasWholeEnsembles(_scores, scheme)))
            AddLine("  of the ensemble's mean", scheme => $"{Rounded.Of(overall(scheme.Ensemble!.Rmse))}");
    }

    private void AddValidTimes()
    {
        double step = evaluation.TimeStep;
        AddLine("median valid time, rows", scheme => $"{(scheme.Outlasts ? "≥ " : "")}{scheme.MedianValidSteps:0.#}");
        if (_scores.Starts.Count > 1)
        {
            AddLine(
                "  middle half of the forecasts", scheme => $"{scheme.ValidStepsQuantile(0.25):0} to {scheme.ValidStepsQuantile(0.75):0}");
        }

        AddLine("  in model time", scheme => $"{Rounded.Of(scheme.MedianValidSteps * step, 4)}");
        if (evaluation.LyapunovExponent is { } exponent)
        {
            string whose = evaluation.Problem.LyapunovExponent is null ? "model's " : "";
            AddLine($"  in Lyapunov times ({whose}Λ {Rounded.Of(exponent)})", scheme => $"{scheme.MedianValidSteps * step * exponent:F2}");
        }
    }

    private void AddUncertainty()
    {
        if (_scores.Schemes.Select(scheme => scheme.Ensemble).OfType<EnsembleScore>().FirstOrDefault() is not { } any)
            return;

        AddLine($"CRPS to lead {any.CrpsLeads} (lower is better)", scheme => $"{Rounded.Of(scheme.Ensemble?.Crps ?? double.NaN)}");
        AddLine("spread / error (1 is honest)", scheme => $"{scheme.Ensemble?.Spread / scheme.Ensemble?.Error:F2}");
        AddLine("readings inside the 90% interval", scheme => $"{100 * scheme.Ensemble?.Coverage:0.0}%");
    }

    private void AddTrouble()
    {
        AddIfAny("forecasts that blew up", scheme => scheme.BlowUps);
        AddIfAny("ensembles that blew up (not in CRPS)", scheme => scheme.Ensemble?.BlowUps ?? 0);
        AddIfAny("readings rejected by the gate", scheme => scheme.Health.Rejected);
        AddIfAny("readings discounted as glitches", scheme => scheme.Health.Glitches);
        AddIfAny("recoveries of the filter", scheme => scheme.Health.Recoveries);

        void AddIfAny(string label, Func<SchemeScore, long> count)
        {
            if (_scores.Schemes.Any(scheme => count(scheme) > 0))
                AddLine(label, scheme => $"{count(scheme)}");
        }
    }

    private void AddLine(string label, Func<SchemeScore, FormattableString> cell) =>
        AddLine(label, _scores.Schemes.Select(scheme => Invariant(cell(scheme))));

    private void AddLine(string label, IEnumerable<string> cells) =>
        _text.Append(label.PadRight(LabelWidth)).AppendJoin("", cells.Select(cell => $" {cell}".PadLeft(CellWidth))).Append('\n');
}
