using System.Text;
using MixedModels.Core;

namespace MixedModels.Files;

/// <summary>
/// A variable of a SAS transport file, which gathers its values. Text has cells, and numbers have none.
/// </summary>
internal sealed record TransportVariable(string Name, string Format, int Offset, int Length, ColumnCells? Cells)
{
    /// <summary>SAS counts from 1960-01-01.</summary>
    private const double DaysTo1970 = 3653;

    private const double SecondsPerDay = 86_400;

    /// <summary>How the names of formats start. Those for seconds are tried first.</summary>
    private static readonly string[] SecondFormats =
        ["DATETIME", "DATEAMPM", "DTDATE", "E8601DT", "B8601DT", "IS8601DT", "E8601DN", "E8601DZ", "NLDATM", "MDYAMPM"];

    private static readonly string[] DayFormats =
    [
        "DATE", "DDMMYY", "MMDDYY", "YYMMDD", "E8601DA", "B8601DA", "IS8601DA", "MONYY", "WORDDAT", "WEEKDAT", "NLDATE",
    ];

    private readonly Chunks<double> _numbers = new();

    public void Add(ReadOnlySpan<byte> row, TransportText text)
    {
        var field = row.Slice(Offset, Length);
        if (Cells is null)
        {
            _numbers.Add(FromIbm(field));
        }
        else
        {
            Cells.Add(text.Decode(field));
        }
    }

    public Column ToColumn(ColumnTyping typing)
    {
        if (Cells is not null)
        {
            return typing.Text(Name, Cells);
        }

        var values = _numbers.Drain();
        var perDay = HasFormat(SecondFormats) ? SecondsPerDay : HasFormat(DayFormats) ? 1 : 0;
        return perDay == 0
            ? typing.Numbers(Name, values)
            : ColumnModule.ofDates(Name, Array.ConvertAll(values, value => (value - (DaysTo1970 * perDay)) / perDay));
    }

    /// <summary>
    /// IBM's hexadecimal floating point: a sign, a power of 16 in excess of 64, and a fraction. A missing value has
    /// no fraction, and starts with a point, an underscore or a letter.
    /// </summary>
    private static double FromIbm(ReadOnlySpan<byte> field)
    {
        var fraction = 0L;
        foreach (var part in field[1..])
        {
            fraction = (fraction << 8) | part;
        }

        if (fraction == 0)
        {
            return (char)field[0] is '.' or '_' or (>= 'A' and <= 'Z') ? double.NaN : 0;
        }

        var size = Math.ScaleB(fraction, (4 * ((field[0] & 0x7F) - 64)) - (8 * (field.Length - 1)));
        return field[0] >= 0x80 ? -size : size;
    }

    private bool HasFormat(string[] starts) =>
        Array.Exists(starts, start => Format.StartsWith(start, StringComparison.OrdinalIgnoreCase));
}

/// <summary>Decodes the text of a transport file, which does not say what its encoding is.</summary>
internal sealed class TransportText(ReadOptions options)
{
    private readonly Encoding? _encoding = options.Encoding is { } name ? Encodings.Named(name) : null;
    private readonly char[] _text = new char[short.MaxValue];
    private bool _isLegacy;

    public bool IsLegacy => _isLegacy;

    /// <summary>The field's text, trimmed, which is valid until the next is decoded.</summary>
    public ReadOnlySpan<char> Decode(ReadOnlySpan<byte> field)
    {
        field = field[..(field.LastIndexOfAnyExcept((byte)' ', (byte)0) + 1)];
        var length = _encoding?.GetChars(field, _text) ?? WesternText.Decode(field, _text, true, ref _isLegacy).Written;
        return CellText.Trim(_text.AsSpan(0, length));
    }
}
