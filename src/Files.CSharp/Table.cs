using System.Globalization;
using MixedModels.Core;
using MixedModels.Files;

namespace MixedModels;

/// <summary>Named columns of one length, to which models are fitted. A table never changes.</summary>
public sealed partial class Table
{
    internal Table(Frame frame) => Frame = frame;

    /// <summary>The table with no columns, from which <see cref="With{T}"/> builds one.</summary>
    public static Table Empty { get; } = new(FrameModule.ofColumns([]));

    /// <summary>The number of rows.</summary>
    public int RowCount => Frame.RowCount;

    /// <summary>The columns' names, from the left.</summary>
    public IReadOnlyList<string> ColumnNames => FrameModule.names(Frame);

    /// <summary>What was assumed in reading the table, as sentences.</summary>
    public IReadOnlyList<string> Notes => [.. Frame.Notes];

    internal Frame Frame { get; }

    /// <summary>Reads comma-separated values.</summary>
    /// <param name="path">The file.</param>
    public static Table ReadCsv(string path)
    {
        var rows = File.ReadLines(path).Select(line => line.Split(',').Select(cell => cell.Trim('"')).ToArray()).ToArray();
        return new(FrameModule.ofColumns(rows[0].Select((name, index) =>
        {
            var cells = LevelsModule.ofTexts([.. rows.Skip(1).Select(row => row[index] == "NA" ? "" : row[index])]);
            double[] values = [.. cells.Factor.Labels.Select(label =>
                double.TryParse(label, CultureInfo.InvariantCulture, out var value) ? value : double.NaN)];
            var kind = values.Any(double.IsNaN) ? ColumnKind.Text : ColumnKind.Numbers;
            return ColumnModule.ofCells(kind, name, new Levels(cells.Factor, values));
        })));
    }

    /// <summary>The table with one more column, or with new values in the column of that name.</summary>
    /// <typeparam name="T">A number or text.</typeparam>
    /// <param name="name">The column's name.</param>
    /// <param name="values">A value for each row, which is copied. Null and NaN are missing.</param>
    public Table With<T>(string name, IEnumerable<T> values) =>
        new(FrameModule.withColumn(ValueColumns.Of(name, values), Frame));
}
