namespace MixedModels.Files;

/// <summary>Recognises the totals and means that people add to a table.</summary>
internal static class Summaries
{
    private static readonly HashSet<string>.AlternateLookup<ReadOnlySpan<char>> Words = SetOf(
        "total totals subtotal sum mean means average avg overall summe gesamt mittelwert durchschnitt ergebnis "
        + "gesamtergebnis moyenne somme totale totaal gemiddelde suma promedio summa razem итого всего среднее "
        + "合計 合计 总计 総計 平均 합계 평균");

    /// <summary>These could be a subject or a level, so they count only beside another sign.</summary>
    private static readonly HashSet<string>.AlternateLookup<ReadOnlySpan<char>> WeakWords = SetOf(
        "n count min max minimum maximum median sd se sem std stdev stddev variance cv all media média");

    /// <summary>Whether the label is such as <c>Total</c>, <c>Mean:</c> or <c>M01 Total</c>.</summary>
    public static bool IsSure(ReadOnlySpan<char> label) => Has(Words, label);

    /// <summary>Whether the label is such as <c>Total</c> or <c>Max</c>.</summary>
    public static bool IsPossible(ReadOnlySpan<char> label) => IsSure(label) || Has(WeakWords, label);

    /// <summary>Whether the row lacks all the labels, besides its first, that rows of data have.</summary>
    public static bool LacksLabels(Row row, int first, Sample sample)
    {
        var lacks = false;
        for (var column = 0; column < sample.Width; column++)
        {
            if (column != first && sample.HoldsLabels(column))
            {
                if (!row[column].IsEmpty)
                {
                    return false;
                }

                lacks = true;
            }
        }

        return lacks;
    }

    private static bool Has(HashSet<string>.AlternateLookup<ReadOnlySpan<char>> words, ReadOnlySpan<char> label)
    {
        label = label[..(label.IndexOfAny('(', '=') is > 0 and var aside ? aside : label.Length)].TrimEnd(":. ");
        var space = label.IndexOf(' ');
        return space < 0
            ? words.Contains(label)
            : words.Contains(label[..space]) || words.Contains(label[(label.LastIndexOf(' ') + 1)..]);
    }

    private static HashSet<string>.AlternateLookup<ReadOnlySpan<char>> SetOf(string words) =>
        new HashSet<string>(words.Split(' '), StringComparer.OrdinalIgnoreCase)
            .GetAlternateLookup<ReadOnlySpan<char>>();
}
