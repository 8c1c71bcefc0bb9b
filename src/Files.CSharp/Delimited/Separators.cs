namespace MixedModels.Files;

/// <summary>Works out the separator from the start of the text.</summary>
internal static class Separators
{
    private const int MostRows = 200;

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
            best = trial.Score > (best?.Score ?? 0) ? trial : best;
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
        spaces.Values >= rival.Values
        && (rival.Separator == Comma ? spaces.Agreeing >= rival.Agreeing && spaces.Score > rival.Score
            : 0.9 * spaces.Agreeing > rival.Agreeing);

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
        var agreeing = split.FindAll(row => row.Count == width && !isOneColumn);
        return new(separator, agreeing.Count, agreeing.Sum(row => row.ValueCount));
    }

    /// <summary>Whether the spaces only stand beside the real separators.</summary>
    private static bool IsPadded(Row row) => Array.Exists(row.ToArray(), cell => cell is [.., ',' or ';' or '|']);

    /// <summary>
    /// How many rows split into the usual number of fields, and how many numbers and dates those hold.
    /// </summary>
    private sealed record Trial(Separator Separator, int Agreeing, int Values)
    {
        public int Score => Agreeing + Values;
    }
}
