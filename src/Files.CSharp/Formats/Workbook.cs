using System.Globalization;
using System.Text;
using ExcelDataReader;
using ExcelDataReader.Exceptions;
using MixedModels.Core;

namespace MixedModels.Files;

/// <summary>Reads a sheet of an Excel workbook: .xlsx, .xlsm or .xls.</summary>
internal static class Workbook
{
    public static Frame Read(Stream stream, ReadOptions options, Notes notes)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        try
        {
            using var book = ExcelReaderFactory.CreateReader(stream, new ExcelReaderConfiguration { LeaveOpen = true });
            MoveToSheet(book, options, notes);
            if (book.MergeCells?.Any(range => range.ToRow > range.FromRow) == true)
            {
                notes.Add("A cell that is merged over several rows gives its value to each of them.");
            }

            var errors = new LineNumbers("row");
            var frame = GridReader.Read(Rows(book, options, errors), null, options, new(options, notes), notes);
            errors.Tell(notes, "Cells with errors, such as #DIV/0!, are missing values, on ", ".");
            return frame;
        }
        catch (InvalidPasswordException)
        {
            throw new InputException("It is protected by a password. Save a copy without one.");
        }
        catch (Exception error) when (error is not (InputException or OutOfMemoryException))
        {
            // The library reports a damaged workbook by whatever exception it happens to meet.
            throw new InvalidDataException(error.Message, error);
        }
    }

    private static void MoveToSheet(IExcelDataReader book, ReadOptions options, Notes notes)
    {
        var (names, isTable) = (new List<string>(), new List<bool>());
        for (var more = book.ResultsCount > 0; more; more = book.NextResult())
        {
            names.Add(book.Name);
            isTable.Add(options.Sheet is null && book.ResultsCount > 1 && book.VisibleState == "visible"
                && Rows(book, options, null).Take(200).Count(row => row.FilledCount > 1 && row.ValueCount > 0) > 2);
        }

        var chosen = Choice.Among(names, index => isTable[index], "sheet", options, notes);
        book.Reset();
        for (var index = 0; index < chosen; index++)
        {
            book.NextResult();
        }
    }

    private static IEnumerable<Row> Rows(IExcelDataReader sheet, ReadOptions options, LineNumbers? errors)
    {
        // One cell in a far corner makes a small file into billions of empty cells.
        Limits.CheckUnpacked((double)sheet.RowCount * sheet.FieldCount * sizeof(double), options);
        var merges = (sheet.MergeCells ?? []).ToLookup(range => range.FromRow);
        var mergedUntil = new int[sheet.FieldCount];
        var cells = new string[sheet.FieldCount];
        var numbers = NumberText.Format(options.DecimalMark ?? '.');
        for (var row = 0; sheet.Read(); row++)
        {
            var hasError = false;
            for (var column = 0; column < cells.Length; column++)
            {
                var isMerged = row > 0 && row <= mergedUntil[column];
                cells[column] = isMerged ? cells[column] : Text(sheet.GetValue(column), numbers);
                hasError |= cells[column].Length == 0 && sheet.GetCellError(column) is not (null or CellError.NA);
            }

            if (hasError)
            {
                errors?.Add(row + 1);
            }

            foreach (var range in merges[row].Where(range => range.FromColumn < cells.Length))
            {
                mergedUntil[range.FromColumn] = range.ToRow;
            }

            yield return Row.Of(row + 1, cells);
        }
    }

    private static string Text(object? value, NumberFormatInfo numbers) => value switch
    {
        null => "",
        double number => number.ToString("R", numbers),
        bool truth => truth ? "TRUE" : "FALSE",

        // A time of day is a date on Excel's day zero.
        DateTime { Year: < 1900 } time => time.ToString("HH:mm:ss", CultureInfo.InvariantCulture),
        DateTime moment => Label.ofDate(Label.daysOf(moment)),
        TimeSpan duration => duration.TotalDays.ToString("R", numbers),
        _ => Convert.ToString(value, CultureInfo.InvariantCulture) ?? "",
    };
}
