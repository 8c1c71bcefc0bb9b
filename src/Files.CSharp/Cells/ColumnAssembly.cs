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
        var (labels, kept) = (new List<string>(target.Length), new List<double>(target.Length));
        for (var k = 0; k < target.Length; k++)
        {
            target[k] = spellings.Missing[k] >= missingFrom ? -1 : labels.Count;
            if (target[k] >= 0)
            {
                labels.Add(spellings.Labels[k] == MissingValues.QuotedNA ? "NA" : spellings.Labels[k]);
                kept.Add(values[k]);
            }
        }

        var codes = cells.Pool.Codes.Drain();
        foreach (ref var code in codes.AsSpan())
        {
            code = code < 0 ? -1 : target[code];
        }

        var levels = new Levels(new Factor(codes, [.. labels]), [.. kept]);
        return cells.Measurements is null
            ? ColumnModule.ofCells(kind, name, levels)
            : OfMeasurements(name, cells.Measurements, levels);
    }

    private static Column OfMeasurements(string name, Measurements measurements, Levels gaps)
    {
        var values = measurements.Drain();
        var (codes, labels) = (gaps.Factor.Codes, gaps.Factor.Labels);
        FSharpOption<Tuple<int, string>>? stray = null;
        for (var (row, gap) = (0, 0); gap < codes.Length; row++)
        {
            if (measurements.IsGap(row))
            {
                var code = codes[gap++];
                values[row] = code < 0 ? double.NaN : gaps.Values[code];
                stray ??= code < 0 || double.IsFinite(values[row]) ? null : new(Tuple.Create(row, labels[code]));
            }
        }

        return ColumnModule.ofMeasurements(ColumnKind.Numbers, name, values, stray, () =>
        {
            var pool = measurements.Spell(values, gap => codes[gap] < 0 ? "" : labels[codes[gap]]);
            return LevelsModule.ofRows(values, new Factor(pool.Codes.Drain(), [.. pool.Labels]));
        });
    }
}
