namespace MixedModels.Cli;

/// <summary>What a command found, ready to be printed in any format.</summary>
internal sealed class Outcome
{
    private readonly List<Reportable> results = [];
    private readonly List<Action<Json>> fields = [];

    public bool Converged { get; set; } = true;

    /// <summary>A saved fit that the results come from, which a page must describe to stand alone.</summary>
    public Fit? Basis { get; init; }

    /// <summary>The results, in reading order.</summary>
    public IReadOnlyList<Reportable> Results => results;

    /// <summary>Adds a result, and the fields that stand for it in the JSON's top object.</summary>
    public void Add(Reportable result, Action<Json> writeFields)
    {
        results.Add(result);
        fields.Add(writeFields);
    }

    public void WriteFields(Json json) => fields.ForEach(write => write(json));
}
