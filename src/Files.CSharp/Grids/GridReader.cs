using System.Globalization;
using MixedModels.Core;

namespace MixedModels.Files;

/// <summary>Finds the table in rows of text, whether they come from a delimited file or from a sheet.</summary>
internal static class GridReader
{
    /// <summary>The separator is null for a sheet.</summary>
    public static Frame Read(
        IEnumerable<Row> rows, char? separator, ReadOptions options, ColumnTyping typing, Notes notes)
    {
        var unit = separator is null ? "row" : "line";
        using var source = Within(rows, options).GetEnumerator();
        var sample = Sample.Take(source);
        if (sample.Rows.Count == 0)
        {
            throw new InputException("It is empty: there are no columns and no rows to read.");
        }

        var heading = Heading.Find(sample, options, unit, notes);
        var body = new GridBody(sample, heading, options, unit, separator);
        sample.Rows.ForEach(body.Add);
        while (source.MoveNext())
        {
            body.Add(source.Current);
        }

        body.Finish(notes);
        if (body.Lines.Count == 0)
        {
            throw new InputException("It has the columns' names, but no rows of data. Check how it was exported.");
        }

        var (names, cells) = (new List<string>(), new List<ColumnCells>());
        for (var column = 0; column < heading.Names.Length; column++)
        {
            var name = heading.Names[column];
            if (name.Length > 0 || !body.Columns[column].IsBlank)
            {
                names.Add(name.Length > 0 ? name : "column" + (column + 1).ToString(CultureInfo.InvariantCulture));
                cells.Add(body.Columns[column]);
            }
        }

        return FrameModule.withPlaces(body.Lines.Place, FrameModule.ofColumns(typing.Infer(names, cells, separator)));
    }

    /// <summary>Passes over what the options exclude, however much of it there is.</summary>
    private static IEnumerable<Row> Within(IEnumerable<Row> rows, ReadOptions options)
    {
        var start = options.HeaderLine ?? (options.ColumnNames.Count > 0 ? options.FirstLine : null);
        return start is null && options.LastLine is null
            ? rows
            : rows.SkipWhile(row => row.Line < start).TakeWhile(row => !(row.Line > options.LastLine));
    }
}
