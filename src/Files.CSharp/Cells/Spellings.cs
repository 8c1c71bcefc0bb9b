namespace MixedModels.Files;

/// <summary>A column's distinct cells, from which its type is worked out.</summary>
internal sealed class Spellings
{
    /// <summary>A column with more different numbers than this holds measurements rather than categories.</summary>
    public const int MostCategories = 12;

    private readonly bool _isPacked;

    public Spellings(ColumnCells cells, MissingValues missing)
    {
        _isPacked = cells.Measurements is not null;
        (Labels, Counts) = ([.. cells.Pool.Labels], [.. cells.Pool.Counts]);
        foreach (var (label, count) in cells.Measurements?.Witnesses() ?? [])
        {
            if (count > 0)
            {
                Labels.Add(label);
                Counts.Add(count);
            }
        }

        Missing = new MissingIn[Labels.Count];
        for (var k = 0; k < Missing.Length; k++)
        {
            Missing[k] = k < cells.Pool.Labels.Count ? missing.Of(Labels[k]) : MissingIn.Nothing;
        }

        Numbers = Read(NumberText.ParseBoth);
    }

    /// <summary>The pool's labels, and then those that stand for the packed numbers.</summary>
    public List<string> Labels { get; }

    public List<int> Counts { get; }

    public MissingIn[] Missing { get; }

    /// <summary>The values under a decimal point and under a decimal comma.</summary>
    public Readings Numbers { get; }

    public bool IsVaried => _isPacked || Numbers.ValidLabels > MostCategories;

    /// <summary>Whether these are numbers, so that any text among them is a mistake rather than a level.</summary>
    public bool AreNumbers =>
        Numbers.Prevails || (_isPacked && Numbers.InvalidLabels < 1000) || AreDecorated()
        || Array.TrueForAll(Missing, missing => missing >= MissingIn.Text);

    /// <summary>Reads every label that is not missing in two ways.</summary>
    public Readings Read(Func<string, (double, double)> both) => new(this, both);

    private bool AreDecorated() =>
        Labels.Count > MostCategories
        && 2 * Labels.Count(label => NumberText.IsDecorated(label) || NumberText.HasUnit(label)) > Labels.Count;
}

/// <summary>A column's values under two rival conventions, and the evidence for each.</summary>
internal sealed class Readings
{
    private readonly long _validRows, _invalidRows;

    public Readings(Spellings spellings, Func<string, (double, double)> both)
    {
        (First, Second) = (new double[spellings.Labels.Count], new double[spellings.Labels.Count]);
        for (var k = 0; k < First.Length; k++)
        {
            var (label, count) = (spellings.Labels[k], spellings.Counts[k]);
            if (spellings.Missing[k] != MissingIn.Nothing)
            {
                First[k] = Second[k] = double.NaN;
                continue;
            }

            (First[k], Second[k]) = both(label);
            var (isFirst, isSecond) = (!double.IsNaN(First[k]), !double.IsNaN(Second[k]));
            if (isFirst || isSecond)
            {
                (_validRows, ValidLabels) = (_validRows + count, ValidLabels + 1);
                Lead += isFirst == isSecond ? 0 : isFirst ? count : -count;
                IsDecided |= isFirst != isSecond;
                Ambiguous ??= isFirst && isSecond && First[k] != Second[k] ? label : null;
            }
            else
            {
                (_invalidRows, InvalidLabels) = (_invalidRows + count, InvalidLabels + 1);
            }
        }
    }

    /// <summary>NaN where a label is missing, or has no value under the first convention.</summary>
    public double[] First { get; }

    public double[] Second { get; }

    public int ValidLabels { get; }

    public int InvalidLabels { get; }

    /// <summary>The rows that only the first convention can read, less those that only the second can.</summary>
    public long Lead { get; }

    /// <summary>Whether some row can be read under only one convention.</summary>
    public bool IsDecided { get; }

    /// <summary>A label whose two values differ.</summary>
    public string? Ambiguous { get; }

    /// <summary>Whether values outnumber other text, by rows or by distinct labels.</summary>
    public bool Prevails => ValidLabels > 0 && (_validRows >= _invalidRows || ValidLabels > InvalidLabels);
}
