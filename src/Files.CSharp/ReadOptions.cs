namespace MixedModels;

/// <summary>The order of the parts of a date that is written in numbers, such as 01/02/03.</summary>
public enum DateOrder
{
    /// <summary>The day comes first.</summary>
    DayMonthYear,

    /// <summary>The month comes first.</summary>
    MonthDayYear,

    /// <summary>The year comes first, even if it has two digits.</summary>
    YearMonthDay,
}

/// <summary>
/// How to read a file. Whatever is left unset is worked out from the file, and told in <see cref="Table.Notes"/>.
/// </summary>
public sealed record ReadOptions
{
    /// <summary>The sheet of a workbook, the data set of a SAS transport file, or the file in a zip archive.</summary>
    public string? Sheet { get; init; }

    /// <summary>The character between fields. A space stands for any run of spaces and tabs.</summary>
    public char? Separator { get; init; }

    /// <summary>A point or a comma. The other may then separate thousands.</summary>
    public char? DecimalMark { get; init; }

    /// <summary>The name or number of the text's encoding, such as <c>windows-1251</c> or <c>932</c>.</summary>
    public string? Encoding { get; init; }

    /// <summary>The order of day, month and year.</summary>
    public DateOrder? DateOrder { get; init; }

    /// <summary>The line, or the sheet's row, that has the columns' names. The first is 1.</summary>
    public int? HeaderLine { get; init; }

    /// <summary>The first line of data. No line from there on is taken for a row of units.</summary>
    public int? FirstLine { get; init; }

    /// <summary>The last line of data. No line up to there is taken for a total or a footnote.</summary>
    public int? LastLine { get; init; }

    /// <summary>Names for a file that has none, or in place of those on <see cref="HeaderLine"/>.</summary>
    public IReadOnlyList<string> ColumnNames { get; init; } = [];

    /// <summary>More spellings of a missing value, such as <c>-999</c>. Numbers match by value.</summary>
    public IReadOnlyList<string> Missing { get; init; } = [];

    /// <summary>Usual spellings of a missing value that are values here, as <c>NA</c> may be a region.</summary>
    public IReadOnlyList<string> NotMissing { get; init; } = [];

    /// <summary>Whether a line with too few fields is missing its last values. Otherwise it is refused.</summary>
    public bool PadShortRows { get; init; }

    /// <summary>The most that a compressed file may unpack to. The default is 2 GiB.</summary>
    public long MaxUnpackedBytes { get; init; } = 2L << 30;

    internal static ReadOptions Default { get; } = new();

    internal void Validate()
    {
        Require(Separator is not ('"' or '\r' or '\n'), "The separator cannot be a quote or the end of a line.");
        Require(DecimalMark is null or '.' or ',', "The decimal mark must be a point or a comma.");
        Require(DateOrder is not { } order || Enum.IsDefined(order), "That is not an order of day, month and year.");
        Require(!(HeaderLine < 1 || FirstLine < 1 || LastLine < 1), "Lines are counted from 1.");
        Require(!(FirstLine <= HeaderLine), "The first line of data must come after the header's line.");
        Require(!(LastLine < FirstLine || LastLine <= HeaderLine), "The last line of data comes before the first.");
        Require(MaxUnpackedBytes > 0, "The limit on a file's unpacked size must be positive.");
    }

    private static void Require(bool holds, string message)
    {
        if (!holds)
        {
            throw new InputException(message);
        }
    }
}
