using System.CommandLine;

namespace MixedModels.Cli;

/// <summary>Options that override what would be worked out from a file.</summary>
internal static class FileOptions
{
    private static readonly Option<string?> Sheet = Text(
        "--sheet", "NAME", "The sheet of a workbook, the data set of a transport file, or the file in a zip archive.");

    private static readonly Option<string?> Separator = Text(
        "--separator", "CHAR", "What separates fields: comma, semicolon, tab, bar, space, or any one character.");

    private static readonly Choice<char?> DecimalMark = Choice.Of<char?>(
        "--decimal", "The decimal mark.", ("auto", null), ("point", '.'), ("comma", ','));

    private static readonly Option<string?> Encoding = Text(
        "--encoding", "NAME", "The text's encoding, such as windows-1251 or shift_jis.");

    private static readonly Choice<DateOrder?> Dates = Choice.Of<DateOrder?>(
        "--dates",
        "The order of day, month and year.",
        ("auto", null),
        ("dmy", DateOrder.DayMonthYear),
        ("mdy", DateOrder.MonthDayYear),
        ("ymd", DateOrder.YearMonthDay));

    private static readonly Option<string[]> Missing = Texts.Repeated(
        "--missing", "TEXT", "Another spelling of a missing value, such as -999.");

    private static readonly Option<string[]> NotMissing = Texts.Repeated(
        "--not-missing", "TEXT", "A usual spelling of a missing value, such as NA, that is a value here.");

    private static readonly Option<int?> HeaderLine = Numbers.Whole("--header-line", "The line of the columns' names.");

    private static readonly Option<int?> FirstLine = Numbers.Whole("--first-line", "The first line of data.");

    private static readonly Option<int?> LastLine = Numbers.Whole("--last-line", "The last line of data.");

    private static readonly Option<string?> ColumnNames = Text(
        "--column-names", "a,b,...", "Names for a file that has none.");

    private static readonly Option<bool> PadShortRows = new("--pad-short-rows")
    {
        Description = "Take a line with too few fields to be missing its last values.",
    };

    private static readonly Option<int?> MaxUnpacked = Numbers.Whole(
        "--max-unpacked", "The most MiB that a compressed file may unpack to. The default is 2048.");

    public static Option[] All =>
    [
        Sheet, Separator, DecimalMark, Encoding, Dates, Missing, NotMissing,
        HeaderLine, FirstLine, LastLine, ColumnNames, PadShortRows, MaxUnpacked,
    ];

    public static ReadOptions Of(Session session) => Spelling(session) with
    {
        Sheet = session.Get(Sheet),
        Separator = session.Get(Separator) is { } separator ? Character(separator) : null,
        HeaderLine = session.Get(HeaderLine),
        FirstLine = session.Get(FirstLine),
        LastLine = session.Get(LastLine),
        ColumnNames = session.Get(ColumnNames) is { } names ? Items(names) : [],
        PadShortRows = session.Get(PadShortRows),
    };

    /// <summary>The options that do not depend on where the table lies in its file.</summary>
    public static ReadOptions Spelling(Session session)
    {
        var options = new ReadOptions
        {
            DecimalMark = session.Get(DecimalMark),
            Encoding = session.Get(Encoding),
            DateOrder = session.Get(Dates),
            Missing = session.Get(Missing) ?? [],
            NotMissing = session.Get(NotMissing) ?? [],
        };
        return session.Get(MaxUnpacked) is { } most ? options with { MaxUnpackedBytes = (long)most << 20 } : options;
    }

    public static string[] Items(string list) => list.Split(',', StringSplitOptions.TrimEntries);

    private static Option<string?> Text(string name, string value, string description) =>
        new(name) { Description = description, HelpName = value };

    private static char Character(string separator) => separator.ToLowerInvariant() switch
    {
        "comma" => ',',
        "semicolon" => ';',
        "tab" or "\\t" => '\t',
        "bar" => '|',
        "space" => ' ',
        [_] => separator[0],
        _ => throw new UsageException(
            $"--separator cannot be '{separator}'. Give comma, semicolon, tab, bar, space, or one character."),
    };
}
