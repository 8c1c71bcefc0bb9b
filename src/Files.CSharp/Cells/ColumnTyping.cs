using MixedModels.Core;

namespace MixedModels.Files;

/// <summary>Turns cells into a column of numbers, dates or text, and notes what that assumed.</summary>
internal sealed class ColumnTyping(ReadOptions options, Notes notes)
{
    public MissingValues Missing { get; } = new(options);

    /// <summary>Whether the text was read as Windows-1252 for want of knowing better.</summary>
    public bool IsEncodingGuessed { get; set; }

    /// <summary>Columns whose types only their cells can show.</summary>
    public Column[] Infer(IReadOnlyList<string> names, IReadOnlyList<ColumnCells> cells, char? separator)
    {
        var spellings = cells.Select(column => new Spellings(column, Missing)).ToArray();
        var marks = new DecimalMarks(options.DecimalMark, separator, spellings);
        var columns = new Column[cells.Count];
        for (var k = 0; k < columns.Length; k++)
        {
            columns[k] = spellings[k].AreNumbers
                ? Numbers(names[k], cells[k], spellings[k], marks)
                : DatesOrText(names[k], cells[k], spellings[k], MissingIn.Text);
        }

        return columns;
    }

    /// <summary>A column that its source declares to be text. It has its own way to mark what is missing.</summary>
    public Column Text(string name, ColumnCells cells) =>
        DatesOrText(name, cells, new Spellings(cells, Missing), MissingIn.Everything);

    /// <summary>A column that its source declares to be numbers.</summary>
    public Column Numbers(string name, double[] values)
    {
        foreach (ref var value in values.AsSpan())
        {
            value = Missing.IsCode(value) ? double.NaN : value;
        }

        return ColumnModule.ofNumbers(name, values);
    }

    private Spellings Unpacked(ColumnCells cells, Spellings spellings)
    {
        if (cells.Measurements is null)
        {
            return spellings;
        }

        cells.Unpack();
        return new Spellings(cells, Missing);
    }

    private Column Numbers(string name, ColumnCells cells, Spellings spellings, DecimalMarks marks)
    {
        var settled = marks.Of(spellings);
        var mark = settled ?? cells.Measurements?.Mark ?? '.';
        if (cells.Measurements is { DependsOnMark: true } packed && packed.Mark != mark)
        {
            spellings = Unpacked(cells, spellings);
        }

        var values = mark == '.' ? spellings.Numbers.First : spellings.Numbers.Second;
        var missingFrom = spellings.IsVaried ? MissingIn.Measurements : MissingIn.Numbers;
        var (hasMark, hasGroups) = (false, false);
        for (var k = 0; k < values.Length; k++)
        {
            hasMark |= !double.IsNaN(values[k]) && spellings.Labels[k].Contains(mark);
            hasGroups |= !double.IsNaN(values[k]) && spellings.Labels[k].Contains(NumberText.OtherMark(mark));
            spellings.Missing[k] = Missing.IsCode(values[k]) ? MissingIn.Everything : spellings.Missing[k];
        }

        NoteMissing(name, spellings, missingFrom, MissingIn.Measurements);
        var column = ColumnAssembly.Of(ColumnKind.Numbers, name, cells, spellings, values, missingFrom);
        if (settled is null)
        {
            // Where the other cells show the mark, the doubt is about one that differs from them.
            var odd = NumberText.OtherMark(spellings.Numbers.Lead >= 0 ? '.' : ',');
            var example = spellings.Numbers.IsDecided ? spellings.Labels.Find(label => label.Contains(odd)) : null;
            return ColumnModule.withDoubt(
                $"In column '{name}', {CellText.Quote(example ?? spellings.Numbers.Ambiguous)} could have decimals or "
                + "thousands. Correct it, or say which mark comes before decimals: --decimal point or --decimal comma.",
                column);
        }

        if (options.DecimalMark is null && (hasGroups || (hasMark && (mark == ',' || marks.IsPointGuessed(spellings)))))
        {
            notes.Add(name, !hasGroups ? (mark == ',' ? "a comma" : "a point") + " is the decimal mark (--decimal)."
                : mark == ',' ? "a point separates thousands, and a comma decimals (--decimal)."
                : "a comma separates thousands (--decimal).");
        }

        return column;
    }

    private Column DatesOrText(string name, ColumnCells cells, Spellings spellings, MissingIn missingFrom)
    {
        spellings = Unpacked(cells, spellings);
        var dates = spellings.Read(label => (
            DateText.Parse(label, options.DateOrder ?? DateOrder.DayMonthYear),
            DateText.Parse(label, options.DateOrder ?? DateOrder.MonthDayYear)));
        if (dates.Prevails)
        {
            return Dates(name, cells, spellings, dates);
        }

        NoteMissing(name, spellings, missingFrom, MissingIn.Text);
        var values = OrderOfText(spellings);
        var column = ColumnAssembly.Of(ColumnKind.Text, name, cells, spellings, values, missingFrom);
        return IsEncodingGuessed && spellings.Labels.Find(WesternText.IsUnlikely) is { } garbled
            ? ColumnModule.withDoubt(
                $"Column '{name}' has {CellText.Quote(garbled)}, so the file is neither UTF-8 nor Windows-1252. "
                + "Name its encoding, such as --encoding windows-1251, gbk or shift_jis, or save it as UTF-8.",
                column)
            : column;
    }

    /// <summary>Numerals and months stay levels, but are ordered by value and can serve as times.</summary>
    private static double[] OrderOfText(Spellings spellings)
    {
        if (spellings.Numbers.InvalidLabels == 0 && !spellings.Labels.Exists(label => label.Contains(',')))
        {
            return spellings.Numbers.First;
        }

        var values = new double[spellings.Labels.Count];
        for (var k = 0; k < values.Length; k++)
        {
            values[k] = DateText.ParseMonth(spellings.Labels[k]);
            if (double.IsNaN(values[k]) && spellings.Missing[k] == MissingIn.Nothing)
            {
                Array.Fill(values, double.NaN);
                break;
            }
        }

        return values;
    }

    private Column Dates(string name, ColumnCells cells, Spellings spellings, Readings dates)
    {
        var values = dates.Lead >= 0 ? dates.First : dates.Second;
        var column = ColumnAssembly.Of(ColumnKind.Dates, name, cells, spellings, values, MissingIn.Numbers);
        if (!dates.IsDecided && dates.Ambiguous is not null)
        {
            return ColumnModule.withDoubt(
                $"In column '{name}', the date {CellText.Quote(dates.Ambiguous)} could have the day or the month "
                + "first. Say which with --dates dmy or --dates mdy.",
                column);
        }

        if (options.DateOrder is null && YearMayLead(spellings, values) is { } example)
        {
            return ColumnModule.withDoubt(
                $"In column '{name}', the date {CellText.Quote(example)} could have the year first or last. "
                + "Say which with --dates ymd, --dates dmy or --dates mdy.",
                column);
        }

        if (HalfConverted(spellings, values) is { } swapped)
        {
            return ColumnModule.withDoubt(
                $"In column '{name}', dates up to the 12th, such as {CellText.Quote(swapped)}, have one form and later "
                + "ones another. A spreadsheet does that when it swaps day and month. Import the original dates again, "
                + "as text, or if these are right, write them all in one form.",
                column);
        }

        if (dates.IsDecided)
        {
            notes.Add(name, "dates have the " + (dates.Lead >= 0 ? "day" : "month") + " first (--dates).");
        }

        if (spellings.Labels.Where((label, k) => !double.IsNaN(values[k]) && DateText.HasShortYear(label)).Any())
        {
            notes.Add(name, "years of two digits lie between 1950 and 2049.");
        }

        return column;
    }

    /// <summary>
    /// A date such as 21-03-15, if all can be read with the year first, and then lie much closer together.
    /// </summary>
    private static string? YearMayLead(Spellings spellings, double[] values)
    {
        var read = Enumerable.Range(0, values.Length).Where(k => !double.IsNaN(values[k])).ToList();
        if (!read.TrueForAll(k => DateText.HasShortYear(spellings.Labels[k])))
        {
            return null;
        }

        var days = read.ConvertAll(k => values[k]);
        var rivals = read.ConvertAll(k => DateText.Parse(spellings.Labels[k], DateOrder.YearMonthDay));
        var areCloser = 2 * (rivals.Max() - rivals.Min()) < days.Max() - days.Min();
        return areCloser && !rivals.Exists(double.IsNaN) && !spellings.Labels[read[0]][..6].Any(char.IsLetter)
            ? spellings.Labels[read[0]]
            : null;
    }

    /// <summary>A date cell's spelling, if those hold just the dates whose day could have been taken for a month.</summary>
    private static string? HalfConverted(Spellings spellings, double[] values)
    {
        var (cells, hasTexts) = (new List<string>(), false);
        for (var k = 0; k < values.Length; k++)
        {
            if (double.IsNaN(values[k]))
            {
                continue;
            }

            var (label, day) = (spellings.Labels[k], DateTime.UnixEpoch.AddDays(values[k]));
            var isCell = label == Label.ofDate(values[k]);
            if (isCell != day.Day <= 12)
            {
                return null;
            }

            hasTexts |= !isCell;
            if (isCell && day.Day != day.Month)
            {
                cells.Add(label);
            }
        }

        return hasTexts && cells.Count > 0 ? cells[0] : null;
    }

    /// <summary>Tells of the spellings that were taken as missing although they could have been values.</summary>
    private void NoteMissing(string name, Spellings spellings, MissingIn missingFrom, MissingIn doubtful)
    {
        for (var k = 0; k < spellings.Missing.Length && missingFrom <= doubtful; k++)
        {
            if (spellings.Missing[k] == doubtful)
            {
                notes.Add(name, CellText.Quote(spellings.Labels[k]) + " is a missing value (--not-missing).");
            }
        }
    }
}
