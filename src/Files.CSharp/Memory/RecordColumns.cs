using System.Collections;
using System.Data;
using System.Reflection;
using MixedModels.Core;

namespace MixedModels.Files;

/// <summary>Tables from sources that give a row at a time.</summary>
internal static class RecordColumns
{
    /// <summary>A column for each public property or field that holds a single value.</summary>
    public static Frame OfObjects<T>(IEnumerable<T> source)
    {
        var rows = Present(source);
        const BindingFlags Public = BindingFlags.Public | BindingFlags.Instance;
        var properties = typeof(T).GetProperties(Public)
            .Where(each => each.GetMethod?.IsPublic == true && each.GetIndexParameters().Length == 0)
            .Where(each => IsSingleValue(each.PropertyType))
            .Select(each => ValueCollector.Of(each.Name, rows.Select(row => each.GetValue(row))));
        var fields = typeof(T).GetFields(Public)
            .Where(each => IsSingleValue(each.FieldType))
            .Select(each => ValueCollector.Of(each.Name, rows.Select(row => each.GetValue(row))));
        var frame = FrameModule.ofColumns(properties.Concat(fields));
        return frame.Columns.Length > 0 ? frame : throw new InputException(
            $"The type {typeof(T).Name} has no public properties that hold numbers, dates or text. "
            + "Pick the columns with Table.From(rows).Column(name, row => ...).");
    }

    public static Frame OfReader(IDataReader reader)
    {
        var (notes, count) = (new Notes(), reader.FieldCount);
        var typing = new ColumnTyping(ReadOptions.Default, notes);
        var columns = Enumerable.Range(0, count).Select(k => new ValueCollector(reader.GetName(k), typing)).ToArray();
        while (reader.Read())
        {
            for (var k = 0; k < count; k++)
            {
                columns[k].Add(reader.GetValue(k));
            }
        }

        return notes.AttachTo(FrameModule.ofColumns(columns.Select(column => column.ToColumn())));
    }

    /// <summary>The rows, enumerated once. None may be null.</summary>
    public static T[] Present<T>(IEnumerable<T> source)
    {
        T[] rows = [.. source];
        var gap = Array.FindIndex(rows, row => row is null);
        return gap < 0 ? rows : throw new InputException($"Row {gap + 1} is null. Leave it out.");
    }

    private static bool IsSingleValue(Type declared)
    {
        var type = Nullable.GetUnderlyingType(declared) ?? declared;
        return type == typeof(string) || type == typeof(object) || type.IsPrimitive
            || type.IsAssignableTo(typeof(IFormattable))
            || (!type.IsAssignableTo(typeof(IEnumerable)) && FSharpUnions.Of(type) is not null);
    }
}
