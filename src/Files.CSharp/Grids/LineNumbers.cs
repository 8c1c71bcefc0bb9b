using System.Globalization;

namespace MixedModels.Files;

/// <summary>The line on which each row stood. Only the breaks in a run of lines are kept.</summary>
internal sealed class LineNumbers(string unit)
{
    private readonly List<int> _rows = [], _lines = [];

    /// <summary>The line that was added last, or -1.</summary>
    public int Last { get; private set; } = -1;

    public int Count { get; private set; }

    public void Add(int line)
    {
        if (line != Last + 1)
        {
            _rows.Add(Count);
            _lines.Add(line);
        }

        Last = line;
        Count++;
    }

    /// <summary>Such as "line 31".</summary>
    public string Place(int row)
    {
        var run = _rows.BinarySearch(row);
        run = run < 0 ? ~run - 1 : run;
        return unit + " " + (_lines[run] + row - _rows[run]).ToString(CultureInfo.InvariantCulture);
    }

    /// <summary>Notes a sentence around the lines, if there are any.</summary>
    public void Tell(Notes notes, string start, string end)
    {
        if (Count > 0)
        {
            notes.Add(start + this + end);
        }
    }

    /// <summary>Such as "lines 3, 9, 12", cut short where there are many.</summary>
    public override string ToString()
    {
        var lines = Enumerable.Range(0, Math.Min(Count, 5)).Select(row => Place(row)[(unit.Length + 1)..]);
        var rest = Count > 5 ? $" and {Count - 5} more" : "";
        return Count == 1 ? Place(0) : $"{unit}s {string.Join(", ", lines)}{rest}";
    }
}
