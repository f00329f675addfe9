using static System.FormattableString;

namespace MlDaFast.Files;

/// <summary>Says in a few sentences what a backtest's scores come to.</summary>
internal static class BacktestVerdict
{
    /// <summary>Errors that differ by less than this factor are level.</summary>
    private const double LevelErrors = 1.05;

    /// <summary>Errors that differ by more are worth a sentence even where valid time has decided.</summary>
    private const double StrikingErrors = 2;

    /// <summary>Valid times are coarser, so they must differ by more.</summary>
    private const double LevelTimes = 1.15;

    /// <summary>A median of fewer valid times, or of shorter ones, is mostly chance and rounding.</summary>
    private const int FewestForecasts = 5;
    private const int FewestValidRows = 8;

    public static IEnumerable<string> Of(BacktestResult scores, IReadOnlyList<string> columns)
    {
        SchemeScore baseline = scores["baseline"];
        SchemeScore hybrid = scores["hybrid"];
        string? byValidTime = CompareValidTimes(scores, baseline, hybrid);
        yield return byValidTime ?? CompareErrors(scores, baseline, hybrid, columns);

        // Valid time does not see how small an error is before the threshold, nor how large after it.
        double ratio = hybrid.Rmse.Scaled / baseline.Rmse.Scaled;
        if (byValidTime is not null && Math.Max(ratio, 1 / ratio) > StrikingErrors && double.IsFinite(ratio + 1 / ratio))
            yield return $"Its RMSE is {Rounded.Of(ratio, 2)} times the baseline's ({Figures(hybrid.Rmse, baseline.Rmse, columns)}).";

        bool isHybridBest = byValidTime is null
            ? hybrid.Rmse.Scaled <= baseline.Rmse.Scaled
            : hybrid.MedianValidSteps > baseline.MedianValidSteps;
        if (CompareReferences(scores, isHybridBest ? hybrid : baseline, columns) is { } sentence)
            yield return sentence;

        SchemeScore? whole = scores.Schemes.Where(scheme => SkillTable.HasWholeEnsembles(scores, scheme))
            .MinBy(scheme => OrInfinity(scheme.Ensemble!.Rmse.Scaled));
        if (whole is not null && LevelErrors * whole.Ensemble!.Rmse.Scaled < scores.Schemes.Min(scheme => OrInfinity(scheme.Rmse.Scaled)))
        {
            yield return $"The mean of the {whole.Name}'s ensemble forecasts better than any one path "
                + $"(RMSE {Figures(whole.Ensemble.Rmse, whole.Rmse, columns)}).";
        }
    }

    /// <summary>A reference's name in a sentence.</summary>
    private static string NameOf(ReferenceScore reference) => reference.Name switch
    {
        "mean" => "the training mean",
        "linear" => "a linear ARX",
        _ => reference.Name,
    };

    /// <summary>Null if valid time does not separate the schemes, and their RMSE can.</summary>
    private static string? CompareValidTimes(BacktestResult scores, SchemeScore baseline, SchemeScore hybrid)
    {
        double ratio = hybrid.MedianValidSteps / baseline.MedianValidSteps;
        bool isMeasurable =
            scores.Starts.Count >= FewestForecasts && Math.Max(hybrid.MedianValidSteps, baseline.MedianValidSteps) >= FewestValidRows;
        bool separates = isMeasurable && Math.Max(ratio, 1 / ratio) >= LevelTimes && !(baseline.Outlasts && hybrid.Outlasts);
        if (!separates && double.IsFinite(Math.Min(hybrid.Rmse.Scaled, baseline.Rmse.Scaled)))
            return null;

        string bound = baseline.Outlasts == hybrid.Outlasts ? "" : hybrid.Outlasts ? "at least " : "at most ";
        return Invariant($"The hybrid lasts {bound}{ratio:F2} times as long as the baseline.");
    }

    private static string CompareErrors(BacktestResult scores, SchemeScore baseline, SchemeScore hybrid, IReadOnlyList<string> columns)
    {
        if (double.IsInfinity(hybrid.Rmse.Scaled))
            return $"The baseline is better: {hybrid.BlowUps} of the hybrid's {Wording.Count(scores.Starts.Count, "forecast")} blew up.";
        if (double.IsInfinity(baseline.Rmse.Scaled))
            return $"The hybrid is better: {baseline.BlowUps} of the baseline's {Wording.Count(scores.Starts.Count, "forecast")} blew up.";

        double ratio = hybrid.Rmse.Scaled / baseline.Rmse.Scaled;
        string figures = Figures(hybrid.Rmse, baseline.Rmse, columns);
        return ratio switch
        {
            > LevelErrors => $"The baseline is better: the hybrid's RMSE is {Rounded.Of(ratio)} times as large ({figures}).",
            < 1 / LevelErrors => $"The hybrid is better: its RMSE is {Rounded.Of(ratio, 2)} times the baseline's ({figures}).",
            _ => $"The hybrid and the baseline are level in RMSE ({figures}).",
        };
    }

    private static string? CompareReferences(BacktestResult scores, SchemeScore best, IReadOnlyList<string> columns)
    {
        ReferenceScore overall = scores.References.MinBy(reference => OrInfinity(reference.Rmse.Scaled))!;
        if (!double.IsFinite(overall.Rmse.Scaled))
            return null;

        if (overall.Rmse.Scaled < best.Rmse.Scaled)
        {
            // Once the state is forgotten any one path is worse than the mean, so the early leads may still be worth having.
            int ahead = Enumerable.Range(0, scores.Leads)
                .TakeWhile(lead => !(best.Rmse.ScaledByLead[lead] > overall.Rmse.ScaledByLead[lead])).Count();
            string until = ahead > 0 && scores.Starts.Count >= FewestForecasts
                ? $"; the {best.Name} is ahead of it up to lead {ahead}"
                : "";
            string wins = best.Rmse.Scaled < LevelErrors * overall.Rmse.Scaled ? "does as well as" : "beats";
            string when = scores.Leads > 1 ? $"Over all {scores.Leads} leads" : "At lead 1";
            return $"{when} {NameOf(overall)}, which needs no model, {wins} the {best.Name} "
                + $"(RMSE {Figures(overall.Rmse, best.Rmse, columns)}){until}.";
        }

        ReferenceScore first = scores.References.MinBy(reference => OrInfinity(reference.Rmse.ScaledByLead[0]))!;
        double ratio = first.Rmse.ScaledByLead[0] / scores.Schemes.Min(scheme => scheme.Rmse.ScaledByLead[0]);
        return scores.Starts.Count >= FewestForecasts && ratio < 1 / LevelErrors
            ? $"At lead 1 {NameOf(first)}, which needs no model, beats both: its RMSE is {Rounded.Of(ratio, 2)} times the better one's."
            : null;
    }

    private static double OrInfinity(double error) => double.IsNaN(error) ? double.PositiveInfinity : error;

    private static string Figures(ErrorScore first, ErrorScore second, IReadOnlyList<string> columns) => first.ByColumn.Count == 1
        ? $"{Rounded.Of(first.ByColumn[0])} against {Rounded.Of(second.ByColumn[0])} in {FindingsText.Plain(columns[0])}"
        : $"{Rounded.Of(first.Scaled)} against {Rounded.Of(second.Scaled)} standard deviations";
}
