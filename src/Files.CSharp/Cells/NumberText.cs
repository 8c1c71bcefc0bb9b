using System.Buffers;
using System.Globalization;
using System.Text;

namespace MixedModels.Files;

/// <summary>Numbers as people write them.</summary>
internal static class NumberText
{
    private const int LongestNumber = 400;

    private static readonly NumberFormatInfo CommaFormat = new() { NumberDecimalSeparator = "," };

    private static readonly SearchValues<char> Numerals = SearchValues.Create("0123456789.,+-");

    public static NumberFormatInfo Format(char mark) => mark == ',' ? CommaFormat : NumberFormatInfo.InvariantInfo;

    public static char OtherMark(char mark) => mark == ',' ? '.' : ',';

    /// <summary>The value under this decimal mark, or NaN if the text is not a number.</summary>
    public static double Parse(ReadOnlySpan<char> text, char mark) =>
        PlainNumber.TryRead(text, mark, out var number) ? number.Value : ParseAny(text, mark);

    /// <summary>The values under a decimal point and under a decimal comma.</summary>
    public static (double, double) ParseBoth(string text)
    {
        if (!PlainNumber.TryRead(text, '.', out var number))
        {
            return (ParseAny(text, '.'), Parse(text, ','));
        }

        // Only before three digits can a point separate thousands.
        return (number.Value, number.Decimals switch { 0 => number.Value, 3 => ParseAny(text, ','), _ => double.NaN });
    }

    /// <summary>Whether the text is a number under either decimal mark.</summary>
    public static bool IsNumber(ReadOnlySpan<char> text) =>
        !double.IsNaN(Parse(text, '.')) || !double.IsNaN(Parse(text, ','));

    /// <summary>Whether only signs such as % or &lt; keep the text from being a number.</summary>
    public static bool IsDecorated(ReadOnlySpan<char> text) => IsNumber(text.Trim("%$€£¥<>≤≥=~*()- "));

    /// <summary>Whether the text is such as <c>70.5 kg</c>. A whole number, as <c>24 h</c>, may be a level.</summary>
    public static bool HasUnit(ReadOnlySpan<char> text) =>
        text.IndexOfAnyExcept(Numerals) is > 2 and var end
        && text[..(end - 1)].ContainsAny('.', ',') && IsNumber(text[..end]);

    private static double ParseAny(ReadOnlySpan<char> text, char mark)
    {
        if (text.IsEmpty || text.Length > LongestNumber)
        {
            return double.NaN;
        }

        var plain = Ascii.IsValid(text) ? text : Fold(text);
        var unsigned = plain[0] is '+' or '-' ? plain[1..] : plain;
        if (unsigned.IsEmpty || char.IsAsciiLetter(unsigned[0]))
        {
            return unsigned is "Inf" or "inf" or "Infinity" or "infinity" or "INF"
                ? (plain[0] == '-' ? double.NegativeInfinity : double.PositiveInfinity)
                : double.NaN;
        }

        if (double.TryParse(plain, NumberStyles.Float, Format(mark), out var value))
        {
            return value;
        }

        return GroupSeparator(unsigned, mark) is { } separator
            && double.TryParse(plain.ToString().Replace(separator, ""), NumberStyles.Float, Format(mark), out value)
            ? value
            : double.NaN;
    }

    /// <summary>What separates the thousands, if they are in order: 1,234,567, or 12,34,567 as in India.</summary>
    private static string? GroupSeparator(ReadOnlySpan<char> text, char mark)
    {
        var whole = text.IndexOf(mark) is >= 0 and var point ? text[..point] : text;
        var first = whole.IndexOfAnyExceptInRange('0', '9');
        if (first is < 1 or > 3 || whole[0] == '0' || !(whole[first] is ' ' or '\'' || whole[first] == OtherMark(mark)))
        {
            return null;
        }

        var separator = whole[first];
        var rest = whole[(first + 1)..];
        foreach (var range in rest.Split(separator))
        {
            var group = rest[range];
            var isLakh = group.Length == 2 && separator == ',' && range.End.Value < rest.Length;
            if (!(group.Length == 3 || isLakh) || group.ContainsAnyExceptInRange('0', '9'))
            {
                return null;
            }
        }

        return text[whole.Length..].Contains(separator) ? null : separator.ToString();
    }

    /// <summary>Typographic and full-width characters as their ASCII forms.</summary>
    private static char[] Fold(ReadOnlySpan<char> text)
    {
        var folded = text.ToArray();
        foreach (ref var c in folded.AsSpan())
        {
            c = c switch
            {
                '\u2212' or '\u2013' => '-',
                '\u2019' => '\'',
                '\u00A0' or '\u202F' => ' ',
                >= '\uFF01' and <= '\uFF5E' => (char)(c - 0xFF01 + '!'),
                _ => c,
            };
        }

        return folded;
    }
}
