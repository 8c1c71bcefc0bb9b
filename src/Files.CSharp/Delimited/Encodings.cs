using System.Globalization;
using System.Text;

namespace MixedModels.Files;

/// <summary>Encodings that throw on a byte which they cannot read.</summary>
internal static class Encodings
{
    /// <summary>The Unicode encoding other than UTF-8 that the first bytes show, by a mark or by their zeros.</summary>
    public static Encoding? Wide(ReadOnlySpan<byte> start) => start switch
    {
        [0xFF, 0xFE, 0, 0, ..] => new UTF32Encoding(false, true, true),
        [0, 0, 0xFE, 0xFF, ..] => new UTF32Encoding(true, true, true),
        [0xFF, 0xFE, ..] or [not 0, 0, not 0, 0, ..] => new UnicodeEncoding(false, true, true),
        [0xFE, 0xFF, ..] or [0, not 0, 0, not 0, ..] => new UnicodeEncoding(true, true, true),
        _ => null,
    };

    public static Encoding Named(string name)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        var (encoder, decoder) = (EncoderFallback.ExceptionFallback, DecoderFallback.ExceptionFallback);
        var lower = name.ToLowerInvariant();
        try
        {
            return int.TryParse(lower.StartsWith("cp", StringComparison.Ordinal) ? lower[2..] : lower,
                NumberStyles.None, CultureInfo.InvariantCulture, out var page) && page > 0
                ? Encoding.GetEncoding(page, encoder, decoder)
                : Encoding.GetEncoding(lower is "utf8" or "utf16" ? lower.Insert(3, "-") : lower, encoder, decoder);
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException)
        {
            throw new InputException(
                $"There is no encoding {CellText.Quote(name)}. Try utf-8, utf-16, windows-1252, windows-1251, gbk, "
                + "shift_jis, or the number of a code page.");
        }
    }
}
