/// A table's rows, laid out as a report.
module internal MixedModels.Core.FrameReport

open MixedModels

let private isNumeric (column: Column) : bool =
    column.Kind.IsNumbers && column.Doubt.IsNone && column.Stray.Value.IsNone

let private asText (column: Column) : int[] -> ReportColumn =
    let factor = Column.typed column

    Tabulate.text column.Name (fun row ->
        if factor.Codes[row] < 0 then
            ""
        else
            factor.Labels[factor.Codes[row]])

let private asNumbers (column: Column) : int[] -> ReportColumn =
    let values = column.Values.Value
    Tabulate.recorded column.Name (fun row -> values[row])

let private layOut (showsValues: Column -> bool) (count: int) (notes: string list) (frame: Frame) : Report =
    let columns =
        [ for column in frame.Columns ->
              if showsValues column then
                  asNumbers column
              else
                  asText column ]

    Tabulate.single (Tabulate.table "" columns (notes @ frame.Notes) (Array.init count id))

/// Numbers that only their spelling tells apart stay text, so that the report's CSV reads back as the same table.
let whole (frame: Frame) : Report =
    let keepsLevels (column: Column) : bool =
        let values = column.Typed.Value.Values

        values |> Array.forall (fun value -> abs value < 1e15)
        && (Array.distinct values).Length = values.Length

    layOut (fun column -> isNumeric column && keepsLevels column) frame.RowCount [] frame

let head (count: int) (frame: Frame) : Report =
    let notes =
        [ if frame.RowCount > count then
              "The first "
              + string count
              + " of "
              + Numerals.count frame.RowCount
              + " rows are shown." ]

    layOut isNumeric (min count frame.RowCount) notes frame
