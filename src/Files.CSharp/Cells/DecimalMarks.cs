namespace MixedModels.Files;

/// <summary>
/// Settles each column's decimal mark: from the column, then from the rest of the file, then by custom.
/// </summary>
internal sealed class DecimalMarks
{
    private readonly char? _given;
    private readonly char? _separator;
    private readonly bool _fileHasPoints, _fileHasCommas;

    /// <summary>The separator is null for a source that keeps numbers as numbers, such as a workbook.</summary>
    public DecimalMarks(char? given, char? separator, IEnumerable<Spellings> columns)
    {
        (_given, _separator) = (given, separator);
        foreach (var column in columns)
        {
            _fileHasPoints |= column.Numbers.Prevails && column.Numbers.Lead > 0;
            _fileHasCommas |= column.Numbers.Prevails && column.Numbers.Lead < 0;
        }
    }

    /// <summary>The column's mark, or null if a number such as 1,234 could be read in two ways.</summary>
    public char? Of(Spellings column)
    {
        var numbers = column.Numbers;
        if (_given is not null)
        {
            return _given;
        }

        if (!numbers.IsDecided)
        {
            return numbers.Ambiguous is null ? '.' : numbers.Ambiguous.Contains('.') ? ForPoints(column) : ForCommas();
        }

        // A lone 21,500 among 21.5 and 22.25 is likelier a slip than twenty-one thousand.
        var mark = numbers.Lead >= 0 ? '.' : ',';
        var other = NumberText.OtherMark(mark);
        var values = mark == '.' ? numbers.First : numbers.Second;
        var rivals = mark == '.' ? numbers.Second : numbers.First;
        var (seemsGrouped, isGrouped) = (false, false);
        for (var k = 0; k < values.Length; k++)
        {
            if (!double.IsNaN(values[k]) && column.Labels[k].Contains(other))
            {
                seemsGrouped = true;
                isGrouped |= double.IsNaN(rivals[k]);
            }
        }

        return seemsGrouped && !isGrouped ? null : mark;
    }

    /// <summary>Whether a point that the file's other columns do not confirm should be told as a guess.</summary>
    public bool IsPointGuessed(Spellings column) =>
        _separator == ';' && !_fileHasPoints && column.Numbers.Ambiguous is not null;

    /// <summary>
    /// Whether some numbers have no point, as 987 beside 1.234, or none makes use of a third decimal.
    /// </summary>
    private static bool SuggestsThousands(Spellings column)
    {
        var numbers = column.Labels.Where((_, k) => Math.Abs(column.Numbers.First[k]) > 0).ToList();
        return numbers.Exists(label => !label.Contains('.')) || numbers.TrueForAll(label => label.EndsWith('0'));
    }

    /// <summary>For a column of numbers such as 1.234.</summary>
    private char? ForPoints(Spellings column) => (_separator, _fileHasPoints, _fileHasCommas) switch
    {
        (null or ',', _, _) or (_, true, false) or (not ';', _, false) => '.',
        (';', _, false) when !SuggestsThousands(column) => '.',
        (';', false, true) => ',',
        _ => null,
    };

    /// <summary>For a column of numbers such as 1,234.</summary>
    private char? ForCommas() => (_separator, _fileHasPoints, _fileHasCommas) switch
    {
        (_, false, true) or (';', false, _) or (';', _, true) => ',',
        (',', _, false) or (not (';' or null), true, false) => '.',
        _ => null,
    };
}
