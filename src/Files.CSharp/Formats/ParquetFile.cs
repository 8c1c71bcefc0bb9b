using System.Reflection;
using MixedModels.Core;
using Parquet;
using Parquet.Data;
using Parquet.Schema;

namespace MixedModels.Files;

/// <summary>Reads the plain columns of a Parquet file.</summary>
internal static class ParquetFile
{
    public static Frame Read(Stream stream, ReadOptions options, Notes notes)
    {
        try
        {
            // The library has only asynchronous calls, which must not wait for the caller's own thread.
            return Task.Run(() => ReadAsync(stream, options, notes)).GetAwaiter().GetResult();
        }
        catch (NotSupportedException error)
        {
            throw new InputException($"It uses a part of Parquet that cannot be read: {error.Message}");
        }
        catch (Exception error) when (error is not (InputException or OutOfMemoryException))
        {
            // The library reports a damaged file by whatever exception it happens to meet.
            throw new InvalidDataException(error.Message, error);
        }
    }

    private static async Task<Frame> ReadAsync(Stream stream, ReadOptions options, Notes notes)
    {
        await using var file = await ParquetReader.CreateAsync(stream, leaveStreamOpen: true);
        var groups = file.Metadata!.RowGroups;
        Limits.CheckColumns(file.Schema.Fields.Count);
        var cells = groups.Sum(group => (double)group.NumRows * group.Columns.Count);
        Limits.CheckUnpacked(Math.Max(groups.Sum(group => (double)group.TotalByteSize), cells * sizeof(int)), options);

        var (typing, columns) = (new ColumnTyping(options, notes), new List<Column>());
        foreach (var field in file.Schema.Fields)
        {
            if (field is DataField { IsArray: false } plain && plain.ClrType != typeof(Half))
            {
                try
                {
                    columns.Add(await ReadColumnAsync(file, plain, typing));
                }
                catch (OverflowException) when (plain is DecimalDataField)
                {
                    notes.Add(field.Name, "the values are decimals of over 28 digits, which are left out.");
                }
            }
            else
            {
                notes.Add(field.Name, "the values are lists, records or 16-bit floats, which are left out.");
            }
        }

        var frame = FrameModule.ofColumns(columns);
        return frame.RowCount > 0 ? frame : throw new InputException("It has no rows.");
    }

    private static async Task<Column> ReadColumnAsync(ParquetReader file, DataField field, ColumnTyping typing)
    {
        var values = new ValueCollector(CellText.Name(field.Name), typing);
        for (var index = 0; index < file.RowGroupCount; index++)
        {
            using var group = file.OpenRowGroupReader(index);
            using var data = await group.ReadRawColumnDataBaseAsync(field);

            // The type of the values is known only now.
            typeof(ParquetFile).GetMethod(nameof(Add), BindingFlags.NonPublic | BindingFlags.Static)!
                .MakeGenericMethod(data.GetType().GenericTypeArguments)
                .Invoke(null, BindingFlags.DoNotWrapExceptions, null, [data, field, (int)group.RowCount, values], null);
        }

        return values.ToColumn();
    }

    /// <summary>The values lie end to end, and the definition levels tell which rows have one.</summary>
    private static void Add<T>(RawColumnData<T> data, DataField field, int rows, ValueCollector values)
        where T : struct
    {
        var next = 0;
        for (var row = 0; row < rows; row++)
        {
            if (field.MaxDefinitionLevel == 0 || data.DefinitionLevels[row] == field.MaxDefinitionLevel)
            {
                values.Add(data.Values[next++]);
            }
            else
            {
                values.AddMissing();
            }
        }
    }
}
