using System.Globalization;
using MixedModels.Core;

namespace MixedModels.Files;

/// <summary>Columns from .NET values.</summary>
internal static class ValueColumns
{
    public static Column Of<T>(string name, IEnumerable<T> values) => values is IEnumerable<string?> texts
        ? ColumnModule.ofTexts(name, [.. texts])
        : ColumnModule.ofNumbers(name, [.. values.Select(value =>
            value is null ? double.NaN : Convert.ToDouble(value, CultureInfo.InvariantCulture))]);
}
