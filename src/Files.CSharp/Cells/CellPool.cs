using System.Runtime.InteropServices;
using MixedModels.Core;

namespace MixedModels.Files;

/// <summary>Cells kept as codes into their distinct spellings.</summary>
internal sealed class CellPool
{
    private readonly Dictionary<string, int>.AlternateLookup<ReadOnlySpan<char>> _known =
        new Dictionary<string, int>().GetAlternateLookup<ReadOnlySpan<char>>();

    private string _last = "";
    private int _lastCode = -1;

    /// <summary>The spellings, as they first appear.</summary>
    public List<string> Labels { get; } = [];

    /// <summary>How many cells have each spelling.</summary>
    public List<int> Counts { get; } = [];

    /// <summary>Each cell's spelling, or -1 for an empty cell.</summary>
    public Chunks<int> Codes { get; } = new();

    public void Add(ReadOnlySpan<char> cell)
    {
        if (cell.IsEmpty)
        {
            Codes.Add(-1);
            return;
        }

        // A subject's rows usually follow each other.
        if (!cell.SequenceEqual(_last))
        {
            _lastCode = _known.TryGetValue(cell, out var code) ? code : Learn(cell.ToString());
            _last = Labels[_lastCode];
        }

        CollectionsMarshal.AsSpan(Counts)[_lastCode]++;
        Codes.Add(_lastCode);
    }

    public bool Contains(ReadOnlySpan<char> cell) => _known.ContainsKey(cell);

    /// <summary>Takes the cells out, as a factor whose levels are as they first appear.</summary>
    public Factor ToFactor() => new(Codes.Drain(), [.. Labels]);

    private int Learn(string spelling)
    {
        var label = CellText.Normalize(spelling);
        var code = Labels.Count;
        if (!_known.Dictionary.TryAdd(label, code))
        {
            code = _known.Dictionary[label];
        }
        else
        {
            Labels.Add(label);
            Counts.Add(0);
        }

        if (label != spelling)
        {
            _known.Dictionary[spelling] = code;
        }

        return code;
    }
}
