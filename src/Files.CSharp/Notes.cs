using MixedModels.Core;

namespace MixedModels.Files;

/// <summary>What a reader assumed. An assumption that holds for several columns is told once.</summary>
internal sealed class Notes
{
    private readonly List<string> _sentences = [];
    private readonly Dictionary<string, List<string>> _columns = [];

    public void Add(string sentence) => _sentences.Add(sentence);

    /// <summary>Adds to the sentence that starts "In column 'name', " and ends with <paramref name="claim"/>.</summary>
    public void Add(string column, string claim)
    {
        if (!_columns.TryGetValue(claim, out var names))
        {
            _columns[claim] = names = [];
        }

        names.Add(column);
    }

    public Frame AttachTo(Frame frame)
    {
        List<string> sentences = [.. _sentences];
        foreach (var (claim, names) in _columns)
        {
            sentences.Add((names.Count == 1 ? "In column " : "In columns ") + Spelling.list(names) + ", " + claim);
        }

        return FrameModule.withNotes(sentences, frame);
    }
}
