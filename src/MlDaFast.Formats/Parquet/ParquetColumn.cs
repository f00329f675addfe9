using System.Numerics;
using Parquet;
using Parquet.Schema;

namespace MlDaFast.Files;

/// <summary>One column of a Parquet file. It holds the group of rows that is being read.</summary>
internal sealed class ParquetColumn(ParquetReader reader, DataField stored, long rows, TableRequest request, Damage damage)
    : TableColumn(Listing.Plain(stored.MaxRepetitionLevel > 0 ? stored.Path.FirstPart ?? stored.Name : stored.Name), rows)
{
    private int _nextGroup;
    private long _start;
    private long _end;
    private double[] _numbers = [];
    private string?[] _texts = [];

    public override bool IsText => stored.ClrType == typeof(string) || stored.ClrType == typeof(ReadOnlyMemory<char>)
        || stored.ClrType == typeof(DateTime);

    public override void ReadNumbers(long firstRow, Span<double> values)
    {
        while (!values.IsEmpty)
        {
            Reach(firstRow);
            int count = (int)Math.Min(values.Length, _end - firstRow);
            _numbers.AsSpan((int)(firstRow - _start), count).CopyTo(values);
            values = values[count..];
            firstRow += count;
        }
    }

    public override string? ReadText(long row)
    {
        Reach(row);
        return _texts[row - _start];
    }

    private static void Wait(ValueTask task) => task.AsTask().GetAwaiter().GetResult();

    private void Reach(long row)
    {
        if (row < _start)
        {
            _nextGroup = 0;
            _end = 0;
        }

        while (row >= _end)
            damage.Guard(ReadNextGroup);
    }

    private void ReadNextGroup()
    {
        using ParquetRowGroupReader group = reader.OpenRowGroupReader(_nextGroup++);
        if (stored.MaxRepetitionLevel > 0)
            throw request.Error($"the column {Listing.Quote(Name)} holds lists. Give each of their places a column.");
        request.Charge(Math.Max((double)group.RowCount * sizeof(double), group.GetMetadata(stored)?.MetaData?.TotalUncompressedSize ?? 0));
        _start = _end;
        _end += group.RowCount;
        if (group.RowCount == 0)
            return;
        if (IsText)
            _texts = stored.ClrType == typeof(DateTime) ? ReadDates(group) : ReadStrings(group);
        else
            _numbers = ReadNumbers(group);
    }

    private double[] ReadNumbers(ParquetRowGroupReader group) => Type.GetTypeCode(stored.ClrType) switch
    {
        TypeCode.Double => ReadNumbers<double>(group),
        TypeCode.Single => ReadNumbers<float>(group),
        TypeCode.Decimal => ReadNumbers<decimal>(group),
        TypeCode.Int64 => ReadNumbers<long>(group),
        TypeCode.UInt64 => ReadNumbers<ulong>(group),
        TypeCode.Int32 => ReadNumbers<int>(group),
        TypeCode.UInt32 => ReadNumbers<uint>(group),
        TypeCode.Int16 => ReadNumbers<short>(group),
        TypeCode.UInt16 => ReadNumbers<ushort>(group),
        TypeCode.SByte => ReadNumbers<sbyte>(group),
        TypeCode.Byte => ReadNumbers<byte>(group),
        TypeCode.Boolean => Array.ConvertAll(Read<bool>(group), flag => flag is null ? double.NaN : flag.Value ? 1 : 0),
        _ => throw request.Error($"the column {Listing.Quote(Name)} holds {stored.ClrType.Name}, and not numbers, text or dates."),
    };

    private double[] ReadNumbers<T>(ParquetRowGroupReader group)
        where T : struct, INumber<T> =>
        Array.ConvertAll(Read<T>(group), value => value is { } number ? double.CreateTruncating(number) : double.NaN);

    private string?[] ReadDates(ParquetRowGroupReader group)
    {
        DateTime?[] dates = Read<DateTime>(group);
        string zone = stored.SchemaElement?.LogicalType?.TIMESTAMP?.IsAdjustedToUTC == true ? "Z" : "";
        bool withTimeOfDay = zone.Length > 0 || Array.Exists(dates, date => date?.TimeOfDay > TimeSpan.Zero);
        return Array.ConvertAll(dates, date => date is null ? null : IsoDates.Spell(date.Value, withTimeOfDay) + zone);
    }

    private string?[] ReadStrings(ParquetRowGroupReader group)
    {
        var texts = new string?[group.RowCount];
        Wait(group.ReadAsync(stored, texts.AsMemory()));
        return texts;
    }

    private T?[] Read<T>(ParquetRowGroupReader group)
        where T : struct
    {
        var values = new T?[group.RowCount];
        if (stored.MaxDefinitionLevel > 0)
        {
            Wait(group.ReadAsync<T>(stored, values.AsMemory()));
            return values;
        }

        var required = new T[group.RowCount];
        Wait(group.ReadAsync<T>(stored, required.AsMemory()));
        for (int row = 0; row < values.Length; row++)
            values[row] = required[row];
        return values;
    }
}
