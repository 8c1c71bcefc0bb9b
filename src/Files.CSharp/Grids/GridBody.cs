namespace MixedModels.Files;

/// <summary>Sorts the rows below the header into data, and totals, comments and footnotes that are left out.</summary>
internal sealed class GridBody
{
    /// <summary>More odd rows in a run than this are not the foot of a table.</summary>
    private const int LongestFoot = 50;

    private readonly Sample _sample;
    private readonly Heading _heading;
    private readonly ReadOptions _options;
    private readonly string _unit;
    private readonly int _named;
    private readonly bool _isWidthFixed;
    private readonly LineNumbers _totals, _remarks, _headers, _marked;

    /// <summary>Odd rows, which are left out if no data follow them.</summary>
    private readonly List<Row> _held = [];

    public GridBody(Sample sample, Heading heading, ReadOptions options, string unit, char? separator)
    {
        (_sample, _heading, _options, _unit) = (sample, heading, options, unit);
        (Lines, _totals, _remarks, _headers, _marked) = (new(unit), new(unit), new(unit), new(unit), new(unit));
        _named = Array.FindLastIndex(heading.Names, name => name.Length > 0) + 1;

        // A comma inside a value shifts the later ones, and leaves only an empty field over if the last is missing.
        _isWidthFixed = separator == ',' && !options.PadShortRows;
        var missing = new MissingValues(options);
        Columns = Array.ConvertAll(heading.Names, _ => new ColumnCells(missing));
    }

    public ColumnCells[] Columns { get; }

    public LineNumbers Lines { get; }

    public void Add(Row row)
    {
        if (row.Line < _heading.FirstLine || row.IsDecoration)
        {
            return;
        }

        var label = row[row.FirstFilled];
        if (_heading.Header is { } header && row.StartsWith(header))
        {
            _headers.Add(row.Line);
        }
        else if (row.IsComment && (IsLoneText(row) || (!Fits(row) && !_sample.IsLikeData(row))))
        {
            _remarks.Add(row.Line);
        }
        else if (_options.LastLine is not null || (Fits(row) && !IsLoneText(row) && !Summaries.IsPossible(label)))
        {
            Release(_held.Count);
            Keep(row);
        }
        else if (Summaries.IsSure(label) && Summaries.LacksLabels(row, _sample))
        {
            _totals.Add(row.Line);
        }
        else
        {
            _held.Add(row.Copy());
            Release(_held.Count - LongestFoot);
        }
    }

    public void Finish(Notes notes)
    {
        var foot = _held.Count;
        while (foot > 0 && (IsSummary(foot - 1) || IsFootnote(_held[foot - 1])))
        {
            foot--;
        }

        for (var k = foot; k < _held.Count; k++)
        {
            (IsSummary(k) ? _totals : _remarks).Add(_held[k].Line);
        }

        Release(foot);
        Note(notes, _totals, "Totals or other summaries are left out, on ", " (--last-line).");
        Note(notes, _remarks, "Comments or footnotes are left out, on ", " (--last-line).");
        Note(notes, _headers, "The header is repeated, and left out, on ", ".");
        if (_marked.Count < Lines.Count)
        {
            Note(notes, _marked, "Rows that start with # but have all their fields are kept as data, on ", ".");
        }
    }

    private static void Note(Notes notes, LineNumbers lines, string start, string end)
    {
        if (lines.Count > 0)
        {
            notes.Add(start + lines + end);
        }
    }

    private bool Fits(Row row) => row.Count > Columns.Length
        ? row.NextFilled(Columns.Length) < 0 && !(_isWidthFixed && row.Count > _sample.Width)
        : row.Count >= _named || _options.PadShortRows;

    private bool IsLoneText(Row row) =>
        _named > 2 && row.NextFilled(row.FirstFilled + 1) < 0 && !row.IsValue(row.FirstFilled);

    /// <summary>Whether the row's first cell is also a value of its column.</summary>
    private bool IsKnown(Row row) =>
        row.FirstFilled < Columns.Length && Columns[row.FirstFilled].Pool.Contains(row[row.FirstFilled]);

    private bool IsSummary(int index)
    {
        var row = _held[index];
        var label = row[row.FirstFilled].ToString();
        var follows = _totals.Count > 0 || _held.Take(index).Any(other => Summaries.IsSure(other[other.FirstFilled]));
        return Summaries.IsPossible(label) && !IsKnown(row)
            && _held.Count(other => other[other.FirstFilled].SequenceEqual(label)) == 1
            && (Summaries.IsSure(label) || follows || Summaries.LacksLabels(row, _sample));
    }

    /// <summary>A last row that was cut short still starts like the data, and is no footnote.</summary>
    private bool IsFootnote(Row row) =>
        !IsKnown(row) && !row.IsValue(row.FirstFilled) && (IsLoneText(row) || (!Fits(row) && !_sample.IsLikeData(row)));

    /// <summary>Takes the first held rows as data after all.</summary>
    private void Release(int count)
    {
        if (count > 0)
        {
            _held[..count].ForEach(Keep);
            _held.RemoveRange(0, count);
        }
    }

    private void Keep(Row row)
    {
        if (!Fits(row))
        {
            throw Misfit(row);
        }

        for (var column = 0; column < Columns.Length; column++)
        {
            Columns[column].Add(row[column]);
        }

        Lines.Add(row.Line);
        if (row.IsComment)
        {
            _marked.Add(row.Line);
        }
    }

    private InputException Misfit(Row row) => new(
        $"There {(row.Count == 1 ? "is 1 field" : $"are {row.Count} fields")} on {_unit} {row.Line}, which starts "
        + $"{CellText.Quote(row[row.FirstFilled])}, but the table has {_named} columns. "
        + (row.Count > _named
            ? "Put quotes around a value that contains the separator, such as a decimal comma, or set --separator."
            : "Add the values that it lacks. If only its last values are missing, use --pad-short-rows."));
}
