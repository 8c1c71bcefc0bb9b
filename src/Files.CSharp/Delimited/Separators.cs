namespace MixedModels.Files;

/// <summary>Works out the separator from the start of the text.</summary>
internal static class Separators
{
    public const int MostRows = 200;

    public static readonly Separator Comma = new(',', "commas");

    private static readonly Separator Spaces = new(' ', "spaces");

    /// <summary>The rarer a character is in values, the earlier it comes, and so wins a tie.</summary>
    private static readonly Separator[] Marks = [new('\t', "tabs"), new(';', "semicolons"), new('|', "bars"), Comma];

    public static Separator Of(char character) => new(character, "'" + character + "'");

    public static Separator Guess(string start)
    {
        Trial? best = null;
        var present = Array.FindAll(Marks, mark => start.Contains(mark.Character));
        if (present.Length == 1 && !start.Contains(' '))
        {
            return present[0];
        }

        foreach (var mark in present)
        {
            var trial = Try(start, mark);
            best = trial.Agreeing > 0 && (best is null || trial.Score > best.Score) ? trial : best;
        }

        // Spaces cannot match a mark that splits every row, if the first row has none.
        if (best?.Agreeing == MostRows && start[start.AsSpan().IndexOfAny(" \t\r\n")] is '\r' or '\n')
        {
            return best.Separator;
        }

        var (narrow, wide) = (Try(start, Spaces), Try(start, Spaces with { LeastRun = 2 }));
        var spaces = wide.Agreeing > narrow.Agreeing ? wide : narrow;
        best = spaces.Agreeing > 0 && (best is null || Beats(spaces, best)) ? spaces : best;
        return best?.Separator ?? Comma;
    }

    /// <summary>
    /// Spaces are common in values, so they must do clearly better, unless the rival is a decimal comma.
    /// </summary>
    private static bool Beats(Trial spaces, Trial rival) =>
        (rival.Separator == Comma ? spaces.Agreeing >= rival.Agreeing && spaces.Score > rival.Score
            : 0.9 * spaces.Agreeing > rival.Agreeing)
        && spaces.Values >= rival.Values;

    private static Trial Try(string start, Separator separator)
    {
        var rows = new List<Row>();
        try
        {
            foreach (var row in new RecordReader(new StringReader(start), separator).Rows().Take(MostRows))
            {
                rows.Add(row.Copy());
            }
        }
        catch (InputException)
        {
            // The start may end inside quotes, or this separator may make nonsense of them. The rows so far count.
        }

        var split = rows.FindAll(row => row.Count > 1 && !row.IsDecoration && !(separator.IsSpaces && IsPadded(row)));
        var width = Sample.Commonest(split, row => row.Count);
        var isOneColumn = separator.IsSpaces && width == 2 && rows[0].Count == 1;
        return new(separator, split.FindAll(row => row.Count == width && !isOneColumn));
    }

    /// <summary>Whether the spaces only stand beside the real separators.</summary>
    private static bool IsPadded(Row row) =>
        Enumerable.Range(0, row.Count).Any(index => row[index] is [.., ',' or ';' or '|']);

    /// <summary>The rows that a separator splits into the usual number of fields.</summary>
    private sealed class Trial(Separator separator, List<Row> rows)
    {
        private int? _values;

        public Separator Separator => separator;

        public int Agreeing => rows.Count;

        /// <summary>How many numbers and dates the rows hold. Most files are settled without this dear count.</summary>
        public int Values => _values ??= rows.Sum(row => row.ValueCount);

        public int Score => Agreeing + Values;
    }
}
