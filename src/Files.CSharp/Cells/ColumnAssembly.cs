using Microsoft.FSharp.Core;
using MixedModels.Core;

namespace MixedModels.Files;

/// <summary>Hands a column's cells to the engine, once each spelling's value is known.</summary>
internal static class ColumnAssembly
{
    /// <summary>Uses up the cells. Spellings from <paramref name="missingFrom"/> on are missing.</summary>
    public static Column Of(
        ColumnKind kind, string name, ColumnCells cells, Spellings spellings, double[] values, MissingIn missingFrom)
    {
        var target = new int[cells.Pool.Labels.Count];
        int[] kept = [.. Enumerable.Range(0, target.Length).Where(k => spellings.Missing[k] < missingFrom)];
        string[] Labels() => Array.ConvertAll(kept, k => MissingValues.Unquoted(spellings.Labels[k]));
        double[] Values() => Array.ConvertAll(kept, k => values[k]);

        // Labels that repeat are levels, and are put in order now. Free text is seldom worth sorting.
        var areLevels = 2 * kept.Length <= cells.Pool.Codes.Count;
        kept = areLevels ? Array.ConvertAll(LevelsModule.order(Labels(), Values()), place => kept[place]) : kept;
        Array.Fill(target, -1);
        for (var level = 0; level < kept.Length; level++)
        {
            target[kept[level]] = level;
        }

        var codes = cells.Pool.Codes.Drain();
        foreach (ref var code in codes.AsSpan())
        {
            code = code < 0 ? -1 : target[code];
        }

        var levels = new Levels(new Factor(codes, Labels()), Values());
        return cells.Measurements is { } measurements ? OfMeasurements(name, measurements, levels)
            : areLevels ? ColumnModule.ofSorted(kind, name, levels)
            : ColumnModule.ofCells(kind, name, levels);
    }

    /// <summary>The numbers stay in their chunks until a model uses the column.</summary>
    private static Column OfMeasurements(string name, Measurements measurements, Levels gaps)
    {
        var (codes, labels) = (gaps.Factor.Codes, gaps.Factor.Labels);
        var odd = Array.FindIndex(codes, code => code >= 0 && !double.IsFinite(gaps.Values[code]));
        FSharpOption<Tuple<int, string>>? stray =
            odd < 0 ? null : new(Tuple.Create(measurements.Gaps().ElementAt(odd), labels[codes[odd]]));

        var values = new Lazy<double[]>(() =>
        {
            var (numbers, gap) = (measurements.Drain(), 0);
            foreach (var row in measurements.Gaps().Take(codes.Length))
            {
                numbers[row] = codes[gap] < 0 ? double.NaN : gaps.Values[codes[gap]];
                gap++;
            }

            return numbers;
        });

        return ColumnModule.deferred(ColumnKind.Numbers, name, measurements.Count, stray, values, () =>
            measurements.Spell(values.Value, gap => codes[gap] < 0 ? "" : labels[codes[gap]]).ToFactor());
    }
}
