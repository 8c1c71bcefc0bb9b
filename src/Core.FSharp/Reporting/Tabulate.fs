/// How a result lays itself out as a report.
module internal MixedModels.Core.Tabulate

open System
open MixedModels

let private numeric
    (name: string)
    (kind: ReportColumnKind)
    (style: float[] -> float -> string)
    (values: float[])
    : ReportColumn =
    ReportColumn(name, kind, values, lazy (Array.map (style values) values))

let text (name: string) (cell: 'Row -> string) (rows: 'Row[]) : ReportColumn =
    ReportColumn(name, ReportColumnKind.Text, [||], lazy (Array.map cell rows))

let count (name: string) (cell: 'Row -> int) (rows: 'Row[]) : ReportColumn =
    numeric name ReportColumnKind.Count (fun _ -> Numerals.rounded 0) (Array.map (cell >> float) rows)

/// Numbers in the data's units, whose decimals follow their size.
let number (name: string) (cell: 'Row -> float) (rows: 'Row[]) : ReportColumn =
    numeric name ReportColumnKind.Number Numerals.aligned (Array.map cell rows)

/// The data themselves.
let recorded (name: string) (cell: 'Row -> float) (rows: 'Row[]) : ReportColumn =
    numeric name ReportColumnKind.Number Numerals.recorded (Array.map cell rows)

/// Numbers with no units, such as test statistics, deviances and correlations.
let rounded (decimals: int) (name: string) (cell: 'Row -> float) (rows: 'Row[]) : ReportColumn =
    numeric name ReportColumnKind.Number (fun _ -> Numerals.rounded decimals) (Array.map cell rows)

/// Degrees of freedom, with a decimal unless all are whole.
let df (name: string) (cell: 'Row -> float) (rows: 'Row[]) : ReportColumn =
    let style (values: float[]) : float -> string =
        let isFractional (value: float) : bool = abs (value - Math.Round value) > 0.005
        Numerals.rounded (if Array.exists isFractional values then 1 else 0)

    numeric name ReportColumnKind.Number style (Array.map cell rows)

let pValue (name: string) (cell: 'Row -> float) (rows: 'Row[]) : ReportColumn =
    numeric name ReportColumnKind.PValue (fun _ -> Numerals.pValue) (Array.map cell rows)

/// A table with a line for each row. Columns of text at the left name the rows.
let table (title: string) (columns: ('Row[] -> ReportColumn) list) (notes: string list) (rows: 'Row[]) : ReportTable =
    ReportTable(title, columns |> List.map (fun column -> column rows) |> List.toArray, List.toArray notes)

/// Labels and their values, with no headings.
let facts (title: string) (pairs: (string * string) list) : ReportTable =
    table title [ text "" fst; text "" snd ] [] (List.toArray pairs)

/// Sentences where a table would stand.
let remarks (title: string) (notes: string list) : ReportTable =
    ReportTable(title, [||], List.toArray notes)

let report (title: string) (warnings: Warning seq) (tables: ReportTable list) : Report =
    Report(title, Seq.toArray warnings, List.toArray tables)

/// A report that is one table.
let single (table: ReportTable) : Report = report "" [] [ table ]
