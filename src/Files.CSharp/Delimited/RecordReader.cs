using System.Numerics;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace MixedModels.Files;

/// <summary>What stands between fields: a character, or a run of at least so many spaces.</summary>
internal sealed record Separator(char Character, string Name, int LeastRun = 1)
{
    public bool IsSpaces => Character == ' ';
}

/// <summary>
/// Splits text into records, after RFC 4180. Unlike the usual libraries it also splits at runs of spaces, leaves a
/// stray quote such as an inch mark alone, and refuses a quote that would swallow rows.
/// </summary>
internal sealed class RecordReader(TextReader source, Separator separator)
{
    private const int Incomplete = -1;

    private readonly Row _row = new();

    /// <summary>The record's fields, with any quotes still around them.</summary>
    private readonly List<(int Start, int End, bool IsQuoted)> _fields = [];
    private char[] _buffer = new char[DelimitedFile.BlockLength];
    private int _start, _end, _line = 1;
    private bool _isAtEnd;

    /// <summary>The records. Each is valid until the next is asked for.</summary>
    public IEnumerable<Row> Rows()
    {
        while (_start < _end || !_isAtEnd)
        {
            if (TryRead())
            {
                yield return _row;
            }
            else
            {
                Fill();
            }
        }
    }

    private bool TryRead()
    {
        _row.Start(_line, _buffer);
        var stop = _buffer.AsSpan(_start.._end).IndexOfAny('\n', '\r', '"');
        var isPlain = stop >= 0 && _buffer[_start + stop] != '"' && !separator.IsSpaces;
        var end = isPlain ? _start + stop : Scan();

        // A carriage return may still be followed by its line feed.
        if (end == Incomplete || (end + 1 >= _end && !_isAtEnd))
        {
            return false;
        }

        if (isPlain)
        {
            Split(end);
        }
        else
        {
            _line += CountInnerLines(end);
            Unquote();
        }

        _start = Math.Min(_end, end + (_buffer.AsSpan(end.._end).StartsWith("\r\n") ? 2 : 1));
        _line++;
        return true;
    }

    private void Split(int end)
    {
        var text = MemoryMarshal.Cast<char, ushort>(_buffer);
        var (wanted, width) = (Vector128.Create((ushort)separator.Character), Vector128<ushort>.Count);
        var (start, place) = (_start, _start);
        for (; place + width <= end; place += width)
        {
            var found = Vector128.Equals(Vector128.Create<ushort>(text[place..]), wanted).ExtractMostSignificantBits();
            for (; found != 0; found &= found - 1)
            {
                start = Cut(start, place + BitOperations.TrailingZeroCount(found));
            }
        }

        for (; place < end; place++)
        {
            start = text[place] == separator.Character ? Cut(start, place) : start;
        }

        Cut(start, end);
    }

    /// <summary>Adds a field, and returns where the next one starts.</summary>
    private int Cut(int start, int end)
    {
        _row.Add(start, end - start);
        return end + 1;
    }

    /// <summary>Finds the fields of a record that may have quotes, and returns where it ends.</summary>
    private int Scan()
    {
        _fields.Clear();
        for (var place = _start; ; place++)
        {
            var start = place = AfterPadding(place);
            if (separator.IsSpaces && IsLineEnd(place))
            {
                return place;
            }

            var close = place < _end && _buffer[place] == '"' ? ClosingQuote(place) : start;
            if (close == Incomplete)
            {
                return Incomplete;
            }

            for (place = close; !IsLineEnd(place) && !IsSeparator(place);)
            {
                place++;
            }

            Limits.CheckColumns(_fields.Count);
            _fields.Add(close > start ? (start, close + 1, true) : (start, place, false));
            if (IsLineEnd(place))
            {
                return place;
            }
        }
    }

    /// <summary>The quote that ends the field, or the opening one if it is only a character of the text.</summary>
    private int ClosingQuote(int open)
    {
        var (hasStray, hasLines) = (false, false);
        for (var place = open + 1; place < _end; place++)
        {
            if (_buffer[place] != '"')
            {
                hasLines |= IsLineEnd(place);
            }
            else if (place + 1 < _end && _buffer[place + 1] == '"' && !IsEscapedLastQuote(place))
            {
                place++;
            }
            else if (EndsField(place + 1))
            {
                return place;
            }
            else
            {
                hasStray |= _buffer[place - 1] != '\\';
            }

            if (hasStray && hasLines)
            {
                return IsLineEnd(place) ? open : throw Unclosed();
            }
        }

        return !_isAtEnd ? Incomplete : hasStray ? open : throw Unclosed();
    }

    /// <summary>R's write.table escapes a quote with a backslash.</summary>
    private bool IsEscapedLastQuote(int place) => _buffer[place - 1] == '\\' && EndsField(place + 2);

    private bool EndsField(int place) =>
        IsLineEnd(AfterPadding(place)) || IsSeparator(separator.IsSpaces ? place : AfterPadding(place));

    private bool IsLineEnd(int place) => place >= _end || _buffer[place] is '\n' or '\r';

    private bool IsSeparator(int place) =>
        separator.IsSpaces ? AfterPadding(place) - place >= separator.LeastRun : _buffer[place] == separator.Character;

    private int AfterPadding(int place)
    {
        while (place < _end && (_buffer[place] == ' ' || (_buffer[place] == '\t' && separator.Character != '\t')))
        {
            place++;
        }

        return place;
    }

    /// <summary>
    /// Counts the line breaks inside quotes, unless each line is a whole row, as between ditto marks.
    /// </summary>
    private int CountInnerLines(int end)
    {
        var record = _buffer.AsSpan(_start..end);
        if (!record.ContainsAny('\n', '\r'))
        {
            return 0;
        }

        var lines = record.ToString().Replace("\r\n", "\n").Split('\n', '\r');
        var areRows = Array.TrueForAll(lines, line => line.Count(separator.Character) == _fields.Count - 1);
        return areRows && _fields.Count > 2 ? throw Unclosed() : lines.Length - 1;
    }

    private void Unquote()
    {
        foreach (var (start, end, isQuoted) in _fields)
        {
            // Exports write ="007" to keep Excel from dropping the zeros.
            if (_buffer.AsSpan(start..end) is ['=', '"', .. var text, '"'] && !text.Contains('"'))
            {
                _row.Add(start + 2, text.Length);
                continue;
            }

            if (!isQuoted || (_buffer.AsSpan(start..end) is MissingValues.QuotedNA && HasBareField()))
            {
                _row.Add(start, end - start);
                continue;
            }

            var length = 0;
            for (var place = start + 1; place < end - 1; place++)
            {
                place += _buffer[place] is '"' or '\\' && _buffer[place + 1] == '"' && place < end - 2 ? 1 : 0;
                _buffer[start + length++] = _buffer[place];
            }

            _row.Add(start, length);
        }
    }

    private bool HasBareField() => _fields.Exists(field => !field.IsQuoted && field.End > field.Start);

    private void Fill()
    {
        Limits.CheckRows(_line);
        var kept = _end - _start;
        if (kept >= Limits.RecordLength)
        {
            throw new InputException(
                $"Line {_line} runs on for more than 16 million characters. Look for a quote that is never closed.");
        }

        var buffer = kept > _buffer.Length / 2 ? new char[2 * _buffer.Length] : _buffer;
        Array.Copy(_buffer, _start, buffer, 0, kept);
        var read = source.ReadBlock(buffer.AsSpan(kept));
        (_buffer, _start, _end, _isAtEnd) = (buffer, 0, kept + read, kept + read < buffer.Length);
    }

    private InputException Unclosed() => new(
        $"A quote on line {_line} is not closed where its field ends. Close it, or remove it.");
}
