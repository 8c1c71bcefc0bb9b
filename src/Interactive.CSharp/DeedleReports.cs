using System.Globalization;
using Deedle;
using MixedModels.Core;

namespace MixedModels.Interactive;

/// <summary>The first rows of Deedle's frames and series, laid out like our own tables.</summary>
internal static class DeedleReports
{
    private const int MostRows = 20;
    private const int MostColumns = 30;

    public static Report OfFrame<TRow, TColumn>(Frame<TRow, TColumn> frame)
    {
        var columns = frame.ColumnKeys.Take(MostColumns).Select(key => Column(Text(key), frame.GetColumn<object>(key).Vector));
        return LayOut(frame.RowKeys, columns, frame.RowCount, frame.ColumnCount);
    }

    public static Report OfSeries<TKey, TValue>(Series<TKey, TValue> series) =>
        LayOut(series.Keys, [Column("Value", series.Vector)], series.KeyCount, 1);

    private static Report LayOut<TKey>(IEnumerable<TKey> keys, IEnumerable<ReportColumn> columns, int rowCount, int columnCount)
    {
        List<string> notes = [];
        if (rowCount > MostRows)
        {
            notes.Add($"The first {MostRows} of {Numerals.count(rowCount)} rows are shown.");
        }

        if (columnCount > MostColumns)
        {
            notes.Add($"The first {MostColumns} of {Numerals.count(columnCount)} columns are shown.");
        }

        var labels = Labels("", [.. keys.Take(MostRows).Cast<object?>()]);
        return Tabulate.single(new ReportTable("", [labels, .. columns], [.. notes]));
    }

    private static ReportColumn Column(string name, IVector vector)
    {
        var cells = vector.ObjectSequence.Take(MostRows).Select(cell => cell.HasValue ? cell.Value : null).ToArray();
        if (!cells.All(cell => cell is null or double or float or decimal or int or long))
        {
            return Labels(name, cells);
        }

        var numbers = Array.ConvertAll(cells, cell => cell is null ? double.NaN : Convert.ToDouble(cell, CultureInfo.InvariantCulture));
        var style = Numerals.recorded(numbers);
        var shown = cells.Select((cell, row) => cell is int or long ? Text(cell) : style.Invoke(numbers[row]));
        return new(name, ReportColumnKind.Number, numbers, new([.. shown]));
    }

    private static ReportColumn Labels(string name, object?[] cells) =>
        new(name, ReportColumnKind.Text, [], new(Array.ConvertAll(cells, Text)));

    private static string Text(object? value) => value switch
    {
        DateTime date => date.ToString(date.TimeOfDay == TimeSpan.Zero ? "yyyy-MM-dd" : "yyyy-MM-dd HH:mm:ss", CultureInfo.InvariantCulture),
        _ => Convert.ToString(value, CultureInfo.InvariantCulture) ?? "",
    };
}
