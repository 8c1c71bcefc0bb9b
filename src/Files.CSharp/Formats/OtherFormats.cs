namespace MixedModels.Files;

/// <summary>Formats that people may bring and that cannot be read, each with the way out.</summary>
internal static class OtherFormats
{
    public static void Refuse(ReadOnlySpan<byte> start)
    {
        if (Encodings.Wide(start) is null && Cure(start) is { } cure)
        {
            throw new InputException(cure + " Delimited text, Excel, SAS transport and Parquet files can be read.");
        }
    }

    private static string? Cure(ReadOnlySpan<byte> start) => start switch
    {
        [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xC2, 0xEA, 0x81, 0x60, ..] =>
            "It is a SAS data set (.sas7bdat). Write it as a transport file, with LIBNAME's XPORT engine.",
        _ when start.StartsWith("**COMPRESSED**"u8) =>
            "It was written by PROC CPORT, which only SAS can read. Use LIBNAME's XPORT engine instead.",
        _ when start.StartsWith("$FL"u8) => "It is an SPSS file. Export it.",
        _ when start.StartsWith("<stata_dta>"u8) => "It is a Stata file. Export it.",
        _ when start.StartsWith("X\n\0\0"u8) || start.StartsWith("RDX2\n"u8) || start.StartsWith("RDX3\n"u8) =>
            "It holds R objects. Export the data frame, with write.csv.",
        _ when start.StartsWith("SQLite format 3"u8) => "It is a database. Export the table or the query.",
        _ when start.StartsWith("version https://git-lfs"u8) => "It is a pointer of Git LFS. Run git lfs pull.",
        [0xFD, (byte)'7', (byte)'z', ..] or [0x28, 0xB5, 0x2F, 0xFD, ..] or [(byte)'7', (byte)'z', 0xBC, ..]
            or [(byte)'B', (byte)'Z', (byte)'h', _, 0x31, 0x41, ..] =>
            "It is packed, but not by gzip or zip. Unpack it.",
        _ when IsMarkup(start.TrimStart("\uFEFF \t\r\n"u8)) => "It is JSON, XML or a web page. Export the table.",
        _ when IsBinary(start) => "It is not text, nor in another known format. Export the table.",
        _ => null,
    };

    private static bool IsMarkup(ReadOnlySpan<byte> text) =>
        text is [(byte)'<', (byte)'?' or (byte)'!', ..] || text.StartsWith("<html"u8) || text.StartsWith("<table"u8)
        || (text is [(byte)'{' or (byte)'[', ..] && text[1..].TrimStart(" \t\r\n"u8) is [(byte)'{' or (byte)'"', ..]);

    /// <summary>Text may be padded with zeros, but has few other control characters.</summary>
    private static bool IsBinary(ReadOnlySpan<byte> start)
    {
        var controls = 0;
        foreach (var code in start)
        {
            controls += code is (> 0 and < 9) or (> 13 and < 26) ? 1 : 0;
        }

        return start is [0, ..] || start.StartsWith("%PDF"u8) || controls > 4 + (start.Length / 50);
    }
}
