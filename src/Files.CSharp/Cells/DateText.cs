using System.Globalization;
using MixedModels.Core;

namespace MixedModels.Files;

/// <summary>
/// Dates as people write them, read as days since 1970-01-01. NaN stands for text that is not a date.
/// </summary>
internal static class DateText
{
    /// <summary>A year of two digits falls in the century that starts here.</summary>
    private const int FirstShortYear = 1950;

    private static readonly string[] Times = Array.ConvertAll(
        ["H:mm:ss.FFFFFFFK", "H:mmK", "H:mm:ss.FFFFFFF K", "H:mm:ss.FFFFFFFzz", "h:mm:ss tt", "h:mm tt", "h:mmtt"],
        time => "yyyy-MM-dd " + time);

    /// <summary>2020-01-28, 28.1.2020, 1/28/20, 28JAN2020 or Jan 28, 2020, perhaps with a time of day.</summary>
    public static double Parse(ReadOnlySpan<char> text, DateOrder order)
    {
        if (text.Length is < 6 or > 48)
        {
            return double.NaN;
        }

        var first = Part(ref text, out _);
        var second = Part(ref text, out var separator);
        var third = Part(ref text, out var nextSeparator);
        if (separator == '年' && nextSeparator == '月' && text.StartsWith('日'))
        {
            (separator, nextSeparator, order) = ('/', '/', DateOrder.YearMonthDay);
            text = text[1..];
        }

        var isYearFirst = first.Length == 4 || order == DateOrder.YearMonthDay;
        double day;
        if (DateWords.Month(first) is > 0 and var leading)
        {
            day = Day(third, leading, second);
        }
        else if (DateWords.Month(second) is > 0 and var middle)
        {
            day = isYearFirst && third.Length <= 2 ? Day(first, middle, third) : Day(third, middle, first);
        }
        else if (separator != nextSeparator || separator is not ('/' or '-' or '.')
            || (separator != '/' && first.Length + second.Length + third.Length < 6))
        {
            return double.NaN;
        }
        else
        {
            day = isYearFirst ? Day(first, Small(second), third)
                : order == DateOrder.DayMonthYear ? Day(third, Small(second), first)
                : Day(third, Small(first), second);
        }

        return text.IsEmpty || double.IsNaN(day) ? day : WithTime(day, text);
    }

    public static bool IsDate(ReadOnlySpan<char> text) =>
        !double.IsNaN(Parse(text, DateOrder.DayMonthYear)) || !double.IsNaN(Parse(text, DateOrder.MonthDayYear));

    /// <summary>The first day of a month such as 2020-01, 01/2020 or Jan 2020.</summary>
    public static double ParseMonth(ReadOnlySpan<char> text)
    {
        var first = Part(ref text, out _);
        var second = Part(ref text, out _);
        var isYearFirst = first.Length == 4 && char.IsAsciiDigit(first[0]);
        var year = isYearFirst ? first : second;
        var month = isYearFirst ? second : first;
        return text.IsEmpty && year.Length == 4
            ? Day(year, Math.Max(DateWords.Month(month), Small(month)), "1")
            : double.NaN;
    }

    /// <summary>Whether a date's century had to be assumed.</summary>
    public static bool HasShortYear(ReadOnlySpan<char> text)
    {
        for (var part = 0; part < 3; part++)
        {
            if (Part(ref text, out _) is [>= '0' and <= '9', _, _, _])
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Takes the next day, month or year.</summary>
    private static ReadOnlySpan<char> Part(scoped ref ReadOnlySpan<char> text, out char separator)
    {
        var part = Run(ref text, out separator);
        while (DateWords.IsFiller(part))
        {
            part = Run(ref text, out _);
            separator = ' ';
        }

        return part;
    }

    /// <summary>Takes the next run of digits or of letters, after at most two characters that separate.</summary>
    private static ReadOnlySpan<char> Run(scoped ref ReadOnlySpan<char> text, out char separator)
    {
        var start = 0;
        while (start < Math.Min(2, text.Length) && text[start] is ' ' or '-' or '/' or '.' or ',' or '年' or '月')
        {
            start++;
        }

        var end = start;
        while (end < text.Length && (char.IsAsciiLetterOrDigit(text[end]) || text[end] is >= 'À' and <= 'ÿ')
            && char.IsAsciiDigit(text[end]) == char.IsAsciiDigit(text[start]))
        {
            end++;
        }

        separator = start > 0 ? text[0] : '\0';
        var part = text[start..end];
        text = text[end..];
        return part;
    }

    private static int Small(ReadOnlySpan<char> digits) => digits.Length <= 2 ? Whole(digits) : -1;

    private static int Whole(ReadOnlySpan<char> digits) =>
        int.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out var number) ? number : -1;

    private static double Day(ReadOnlySpan<char> yearDigits, int month, ReadOnlySpan<char> dayDigits)
    {
        var (year, day) = (yearDigits.Length is 2 or 4 ? Whole(yearDigits) : -1, Small(dayDigits));
        if (yearDigits.Length == 2 && year >= 0)
        {
            year = FirstShortYear + ((year + 100 - (FirstShortYear % 100)) % 100);
        }

        // Other years are likelier to be parts of an identifier, or a database's code for "never".
        return year is >= 1800 and <= 2200 && month is >= 1 and <= 12
            && day >= 1 && day <= DateTime.DaysInMonth(year, month)
            ? Label.daysOf(new DateTime(year, month, day))
            : double.NaN;
    }

    /// <summary>A time with a zone is moved to UTC.</summary>
    private static double WithTime(double day, ReadOnlySpan<char> text)
    {
        var time = text.TrimStart("T:, ");
        time = time.EndsWith(" UTC") || time.EndsWith(" GMT") ? time[..^4] : time;

        // The parser needs a date to move between zones, and would otherwise use today's.
        return time.Length < text.Length && DateTime.TryParseExact(
            string.Concat("1970-01-01 ", time),
            Times,
            CultureInfo.InvariantCulture,
            DateTimeStyles.AdjustToUniversal | DateTimeStyles.AssumeUniversal,
            out var moment)
            ? Label.daysOf(moment.AddDays(day))
            : double.NaN;
    }
}
