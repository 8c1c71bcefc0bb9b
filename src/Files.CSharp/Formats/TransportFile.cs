using System.Buffers.Binary;
using System.Globalization;
using MixedModels.Core;

namespace MixedModels.Files;

/// <summary>
/// Reads a SAS transport file (XPORT) of version 5, or of version 8 with its longer names. The file is a series of
/// cards of 80 bytes: headers, a description of each variable, and then the observations end to end.
/// </summary>
internal sealed class TransportFile(Stream stream, ReadOptions options, Notes notes)
{
    private const int CardLength = 80;

    private readonly byte[] _card = new byte[CardLength];
    private readonly TransportText _text = new(options);
    private bool _hasCard;

    private bool IsAtMember => IsHeader("MEMBER "u8) || IsHeader("MEMBV8 "u8);

    public static Frame Read(Stream stream, ReadOptions options, Notes notes) =>
        new TransportFile(new BufferedStream(stream, 1 << 16), options, notes).ReadLibrary();

    private Frame ReadLibrary()
    {
        Skip(4);
        var (names, members) = (new List<string>(), new List<TransportVariable[]>());
        while (_hasCard)
        {
            var (name, variables) = ReadDescription();
            var isWanted = options.Sheet is null ? names.Count == 0 : Choice.Matches(name, options.Sheet);
            ReadObservations(isWanted ? variables : []);
            names.Add(name);
            members.Add(variables);
        }

        var chosen = members[Choice.Among(names, _ => true, "data set", options, notes)];
        var typing = new ColumnTyping(options, notes) { IsEncodingGuessed = _text.IsLegacy };
        if (_text.IsLegacy)
        {
            notes.Add(WesternText.Note);
        }

        var frame = FrameModule.ofColumns(chosen.Select(variable => variable.ToColumn(typing)));
        return frame.RowCount > 0 ? frame : throw new InputException("The data set has no rows.");
    }

    private (string Name, TransportVariable[] Variables) ReadDescription()
    {
        Require(IsAtMember);
        var isVersion8 = IsHeader("MEMBV8 "u8);
        var length = Number(_card.AsSpan(74, 4));
        Require(length is 136 or 140);
        Skip(2);
        var name = _text.Decode(_card.AsSpan(8, isVersion8 ? 32 : 8)).ToString();
        Skip(2);
        Require(IsHeader("NAMESTR"u8) || IsHeader("NAMSTV8"u8));
        var count = Number(_card.AsSpan(48, 10));
        Limits.CheckColumns(count);
        var descriptions = new byte[((count * length) + CardLength - 1) / CardLength * CardLength];
        stream.ReadExactly(descriptions);

        // Version 8 has its long labels here.
        do
        {
            Skip(1);
        }
        while (!IsHeader("OBS    "u8) && !IsHeader("OBSV8  "u8));

        var (variables, offset, missing) = (new TransportVariable[count], 0L, new MissingValues(options));
        for (var k = 0; k < count; k++)
        {
            variables[k] = Describe(descriptions.AsSpan(k * length, length), isVersion8, missing);
            offset += variables[k].Length;
        }

        Require(offset <= Limits.RecordLength);
        Require(Array.TrueForAll(variables, each => each.Offset + each.Length <= offset));
        return (name, variables);
    }

    private TransportVariable Describe(ReadOnlySpan<byte> description, bool isVersion8, MissingValues missing)
    {
        var type = BinaryPrimitives.ReadInt16BigEndian(description);
        var length = BinaryPrimitives.ReadInt16BigEndian(description[4..]);
        var offset = BinaryPrimitives.ReadInt32BigEndian(description[84..]);
        Require(offset is >= 0 and <= Limits.RecordLength);
        Require((type, length) is (1, >= 2 and <= 8) or (2, > 0));
        var name = isVersion8 ? CellText.Name(_text.Decode(description.Slice(88, 32))) : "";
        name = name.Length > 0 ? name : CellText.Name(_text.Decode(description.Slice(8, 8)));
        var format = _text.Decode(description.Slice(56, 8)).ToString();
        return new(name, format, offset, length, type == 2 ? new ColumnCells(missing) : null);
    }

    private void ReadObservations(TransportVariable[] variables)
    {
        var row = new byte[variables.Sum(variable => variable.Length)];
        var blank = Enumerable.Repeat((byte)' ', row.Length).ToArray();

        // Blank rows at the very end are only the padding of the last card.
        var (filled, blanks) = (0, 0L);
        while (Next() && !IsAtMember)
        {
            for (var rest = _card.AsSpan(); rest.Length > 0 && row.Length > 0;)
            {
                var count = Math.Min(rest.Length, row.Length - filled);
                rest[..count].CopyTo(row.AsSpan(filled));
                rest = rest[count..];
                filled = (filled + count) % row.Length;
                if (filled == 0 && row.SequenceEqual(blank))
                {
                    blanks++;
                }
                else if (filled == 0)
                {
                    for (; blanks > 0; blanks--)
                    {
                        Add(variables, blank);
                    }

                    Add(variables, row);
                }
            }
        }

        Require(filled < CardLength && !row.AsSpan(0, filled).ContainsAnyExcept((byte)' ', (byte)0));
    }

    private void Add(TransportVariable[] variables, byte[] row)
    {
        foreach (var variable in variables)
        {
            variable.Add(row, _text);
        }
    }

    private bool IsHeader(ReadOnlySpan<byte> kind) =>
        _card.StartsWith("HEADER RECORD*******"u8) && _card.AsSpan(20).StartsWith(kind);

    private bool Next()
    {
        var count = stream.ReadAtLeast(_card, CardLength, throwOnEndOfStream: false);
        Require(count is 0 or CardLength);
        return _hasCard = count > 0;
    }

    private void Skip(int cards)
    {
        for (var card = 0; card < cards; card++)
        {
            Require(Next());
        }
    }

    private static int Number(ReadOnlySpan<byte> digits) =>
        int.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out var number)
            ? number
            : throw new InvalidDataException();

    private static void Require(bool isSound)
    {
        if (!isSound)
        {
            throw new InvalidDataException();
        }
    }
}
