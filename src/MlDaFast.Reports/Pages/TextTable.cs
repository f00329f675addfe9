namespace MlDaFast.Reports;

/// <summary>A table of plain text.</summary>
internal sealed record TextTable(string[] Header, IReadOnlyList<string[]> Rows)
{
    public string ToMarkdown() => string.Concat(
        Rows.Prepend([.. Header.Select(_ => "---")]).Prepend(Header)
            .Select(row => $"| {string.Join(" | ", row.Select(cell => cell.Replace("|", "\\|", StringComparison.Ordinal)))} |\n"));
}
