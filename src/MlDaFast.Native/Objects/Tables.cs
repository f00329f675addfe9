using MlDaFast.Files;

namespace MlDaFast.Native;

/// <summary><c>mlda_data</c>. A job takes the tables that are there when it starts.</summary>
internal sealed class Tables : Resource
{
    private volatile TableSource[] _sources = [];

    static Tables() => TableFormats.Register();

    public override string Kind => "data";

    public TableSource[] All => _sources is { Length: > 0 } sources ? sources : throw new ArgumentException("The data has no table.");

    public TableSource Only => All is [TableSource only] ? only : throw new ArgumentException("Future inputs and truth must be one table.");

    public void AddFile(string path)
    {
        using Lock.Scope turn = TakeTurn();
        _sources = [.. _sources, TableSource.FromFile(path)];
    }

    public void AddColumns(TableColumn[] columns)
    {
        using Lock.Scope turn = TakeTurn();
        _sources = [.. _sources, TableSource.FromColumns(columns, $"table {_sources.Length + 1}")];
    }
}
