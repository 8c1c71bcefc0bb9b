/// Reports as comma-separated values (RFC 4180), with numbers in full.
module internal MixedModels.Core.CsvLayout

open System
open System.Text
open MixedModels

/// A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first.
let private field (text: string) : string =
    let printable = Typesetting.printable text
    let start = printable.AsSpan().TrimStart()

    let inert =
        if start.Length > 0 && "=+-@".Contains start[0] then
            "'" + printable
        else
            printable

    if inert.AsSpan().IndexOfAny(",;\"".AsSpan()) >= 0 then
        "\"" + inert.Replace("\"", "\"\"") + "\""
    else
        inert

let table (table: ReportTable) : string =
    let page = StringBuilder()

    let writeRow (cell: ReportColumn -> string) : unit =
        page.AppendJoin(',', Seq.map cell table.Columns).Append('\n') |> ignore

    if table.HasHeadings then
        writeRow (fun column -> field column.Name)

    for row in 0 .. table.RowCount - 1 do
        writeRow (fun column ->
            if column.IsText then
                field column.Cells[row]
            else
                Numerals.exact column.Numbers[row])

    page.ToString()

/// One table stands alone. Several follow each other under their titles, after any warnings.
let render (report: Report) : string =
    let titled (each: ReportTable) : string =
        (if each.Title = "" then "" else field each.Title + "\n") + table each

    match report.Tables |> Seq.filter (fun each -> each.Columns.Count > 0) |> Seq.toList with
    | [ only ] -> table only
    | several ->
        let warnings =
            [ if report.Warnings.Count > 0 then
                  Tabulate.facts "Warnings" [ for warning in report.Warnings -> warning.Code, warning.Message ] ]

        String.Join("\n", List.map titled (warnings @ several))
