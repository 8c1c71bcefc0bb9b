namespace MixedModels.Files;

/// <summary>A record of delimited text, or a row of a sheet. A reader fills the same row again and again.</summary>
internal sealed class Row
{
    private (int Start, int Length)[] _cells = [];

    /// <summary>The characters in which the cells lie.</summary>
    public char[] Text { get; private set; } = [];

    /// <summary>Where the row starts, counted from 1.</summary>
    public int Line { get; private set; }

    public int Count { get; private set; }

    /// <summary>A cell, trimmed. Those past the end are empty.</summary>
    public ReadOnlySpan<char> this[int index] =>
        index < Count ? CellText.Trim(Text.AsSpan(_cells[index].Start, _cells[index].Length)) : [];

    /// <summary>The index of the first cell that is not empty, or -1.</summary>
    public int FirstFilled => NextFilled(0);

    /// <summary>The index of the first cell that starts or ends with a letter, or -1.</summary>
    public int FirstWorded
    {
        get
        {
            for (var index = 0; index < Count; index++)
            {
                if (this[index] is { IsEmpty: false } cell && (char.IsLetter(cell[0]) || char.IsLetter(cell[^1])))
                {
                    return index;
                }
            }

            return -1;
        }
    }

    public int FilledCount
    {
        get
        {
            var filled = 0;
            for (var index = 0; index < Count; index++)
            {
                filled += this[index].IsEmpty ? 0 : 1;
            }

            return filled;
        }
    }

    /// <summary>
    /// Whether the row is blank, a ruled line such as <c>---+---</c>, or the fence around pasted text.
    /// </summary>
    public bool IsDecoration
    {
        get
        {
            var isRuled = false;
            for (var index = 0; index < Count; index++)
            {
                var cell = this[index];
                if (!cell.IsEmpty && (char.IsAsciiLetterOrDigit(cell[0]) || !cell.TrimStart("-=+_:| ").IsEmpty))
                {
                    return cell.StartsWith("```");
                }

                isRuled |= cell.Length > 2;
            }

            return isRuled || FirstFilled < 0;
        }
    }

    public bool IsComment => this[0] is ['#', ..] and not ['#', 'N', '/', _];

    /// <summary>How many cells are numbers or dates.</summary>
    public int ValueCount
    {
        get
        {
            var values = 0;
            for (var index = 0; index < Count; index++)
            {
                values += IsValue(index) ? 1 : 0;
            }

            return values;
        }
    }

    public static Row Of(int line, IReadOnlyList<string> cells)
    {
        var row = new Row();
        row.Start(line, string.Concat(cells).ToCharArray());
        var start = 0;
        foreach (var cell in cells)
        {
            row.Add(start, cell.Length);
            start += cell.Length;
        }

        return row;
    }

    public void Start(int line, char[] text) => (Line, Text, Count) = (line, text, 0);

    public void Add(int start, int length)
    {
        if (Count == _cells.Length)
        {
            Limits.CheckColumns(Count);
            Array.Resize(ref _cells, Math.Clamp(2 * Count, 16, Limits.Columns + 1));
        }

        _cells[Count++] = (start, length);
    }

    public int NextFilled(int from)
    {
        for (var index = from; index < Count; index++)
        {
            if (!this[index].IsEmpty)
            {
                return index;
            }
        }

        return -1;
    }

    /// <summary>Whether the cell is a number or a date.</summary>
    public bool IsValue(int index) => NumberText.IsNumber(this[index]) || DateText.IsDate(this[index]);

    public bool StartsWith(Row other)
    {
        for (var index = 0; index < other.Count; index++)
        {
            if (!this[index].SequenceEqual(other[index]))
            {
                return false;
            }
        }

        return true;
    }

    public string[] ToArray()
    {
        var cells = new string[Count];
        for (var index = 0; index < Count; index++)
        {
            cells[index] = this[index].ToString();
        }

        return cells;
    }

    /// <summary>A row that stays as it is when this one is filled again.</summary>
    public Row Copy()
    {
        var cells = _cells[..Count];
        var (first, end) = Count == 0 ? (0, 0) : (cells[0].Start, cells[^1].Start + cells[^1].Length);
        foreach (ref var cell in cells.AsSpan())
        {
            cell.Start -= first;
        }

        return new Row { _cells = cells, Text = Text[first..end], Line = Line, Count = Count };
    }
}
