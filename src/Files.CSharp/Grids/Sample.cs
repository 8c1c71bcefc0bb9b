namespace MixedModels.Files;

/// <summary>The first rows of a grid, and what its data look like in them.</summary>
internal sealed class Sample
{
    private const int MostRows = 200;
    private const int MostCells = 200_000;

    /// <summary>The later rows, which are past any titles, and have more than a footnote's one cell.</summary>
    private readonly List<Row> _body;
    private readonly int[] _filled, _values, _totals;

    private Sample(List<Row> rows)
    {
        Rows = rows;
        var table = rows.FindAll(row => row.FilledCount > 1 && !row.IsComment) is { Count: > 1 } wide ? wide : rows;
        _body = table[(table.Count / 2)..];
        Width = Commonest(_body, row => row.Count);
        UsualFilled = Commonest(_body, row => row.FilledCount);
        (_filled, _values, _totals) = (new int[Width], new int[Width], new int[Width]);
        foreach (var row in _body)
        {
            for (var column = 0; column < Math.Min(Width, row.Count); column++)
            {
                if (PlainNumber.TryRead(row[column], '.', out _))
                {
                    _filled[column]++;
                    _values[column]++;
                }
                else if (!row[column].IsEmpty && MissingValues.Usual(row[column].ToString()) == MissingIn.Nothing)
                {
                    _filled[column]++;
                    _values[column] += row.IsValue(column) ? 1 : 0;
                    _totals[column] += Summaries.IsSure(row[column]) ? 1 : 0;
                }
            }
        }
    }

    /// <summary>The rows, without blank and ruled ones.</summary>
    public List<Row> Rows { get; }

    /// <summary>The usual number of cells in a row of data.</summary>
    public int Width { get; }

    /// <summary>The usual number of them that are not empty.</summary>
    public int UsualFilled { get; }

    /// <summary>Takes rows from the source, which goes on from where the sample ends.</summary>
    public static Sample Take(IEnumerator<Row> source)
    {
        var (rows, cells) = (new List<Row>(), 0);
        while (rows.Count < MostRows && (cells < MostCells || rows.Count < 10) && source.MoveNext())
        {
            if (!source.Current.IsDecoration)
            {
                rows.Add(source.Current.Copy());
                cells += source.Current.Count;
            }
        }

        return new Sample(rows);
    }

    /// <summary>The commonest of the rows' sizes. A tie goes to the larger.</summary>
    public static int Commonest(List<Row> rows, Func<Row, int> size)
    {
        var (counts, best, most) = (new Dictionary<int, int>(), 0, 0);
        foreach (var row in rows)
        {
            var each = size(row);
            var count = counts[each] = counts.GetValueOrDefault(each) + 1;
            (best, most) = count > most || (count == most && each > best) ? (each, count) : (best, most);
        }

        return best;
    }

    public bool HoldsValues(int column) => column < Width && 2 * _values[column] > _filled[column] - _totals[column];

    /// <summary>Whether the column has text in nearly every row.</summary>
    public bool HoldsLabels(int column) =>
        column < Width && !HoldsValues(column) && _filled[column] >= 0.7 * _body.Count;

    /// <summary>Whether the row has a number or a date in a column of them.</summary>
    public bool IsLikeData(Row row)
    {
        for (var column = 0; column < Math.Min(Width, row.Count); column++)
        {
            if (HoldsValues(column) && row.IsValue(column))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>
    /// Whether a column of text has the row's label again further down, other than in a repeated header.
    /// </summary>
    public bool SharesLabel(Row row)
    {
        var later = Rows.FindAll(other => other.Line > row.Line && !other.StartsWith(row));
        return Enumerable.Range(0, row.Count).Any(column => HoldsLabels(column) && !row[column].IsEmpty
            && later.Exists(other => other[column].SequenceEqual(row[column])));
    }
}
