namespace MixedModels.Core

open System
open MixedModels

/// A table: named columns of one length.
[<ReferenceEquality>]
type internal Frame =
    {
        Columns: Column[]
        RowCount: int
        /// Where a row came from, such as `line 31`.
        Place: int -> string
        /// What the reader assumed, as sentences for the report.
        Notes: string list
        /// The user's own spellings of a missing value, with which it was read.
        MissingCodes: string list
    }

module internal Frame =
    let rowCount (frame: Frame) : int = frame.RowCount

    let names (frame: Frame) : string[] = frame.Columns |> Array.map Column.name

    let place (row: int) (frame: Frame) : string = frame.Place row

    let notes (frame: Frame) : string list = frame.Notes

    let private requireLength (rowCount: int) (column: Column) : unit =
        if column.Length <> rowCount then
            Refuse.input (
                $"Column '{column.Name}' has {column.Length} values, but the table has {rowCount} rows. "
                + "Give every column one value a row."
            )

    let ofColumns (columns: Column seq) : Frame =
        let columns = Seq.toArray columns
        let rowCount = if columns.Length = 0 then 0 else columns[0].Length
        Array.iter (requireLength rowCount) columns

        { Columns = columns
          RowCount = rowCount
          Place = Column.rowPlace
          Notes = []
          MissingCodes = [] }

    let withPlaces (place: Func<int, string>) (frame: Frame) : Frame = { frame with Place = place.Invoke }

    let withNotes (notes: string seq) (frame: Frame) : Frame =
        { frame with
            Notes = frame.Notes @ List.ofSeq notes }

    let withMissingCodes (codes: string seq) (frame: Frame) : Frame =
        { frame with
            MissingCodes = List.ofSeq codes }

    /// Where the column of this name stands. Case is ignored where only one column can be meant.
    let tryIndex (name: string) (frame: Frame) : int option =
        let matches (comparison: StringComparison) : int list =
            [ for index in 0 .. frame.Columns.Length - 1 do
                  if String.Equals(frame.Columns[index].Name, name, comparison) then
                      index ]

        match matches StringComparison.Ordinal, matches StringComparison.OrdinalIgnoreCase with
        | [ index ], _
        | [], [ index ] -> Some index
        | [], [] -> None
        | [], several ->
            let choices =
                several |> List.map (fun index -> frame.Columns[index].Name) |> Spelling.list

            Refuse.input $"'{name}' could be any of the columns {choices}. Write it in the case of the one you mean."
        | first :: others, _ ->
            Refuse.input $"Columns {first + 1} and {others.Head + 1} are both named '{name}'. Rename one of them."

    let index (name: string) (frame: Frame) : int =
        match tryIndex name frame with
        | Some index -> index
        | None ->
            // A wrong guess about the file is a likely cause.
            let sentences =
                $"There is no column '{name}'."
                :: Spelling.suggest name (names frame)
                :: frame.Notes

            Refuse.input (String.concat " " sentences)

    let private at (frame: Frame) (index: int) : Column =
        { frame.Columns[index] with
            Place = frame.Place }

    let tryColumn (name: string) (frame: Frame) : Column option =
        tryIndex name frame |> Option.map (at frame)

    /// The column of this name. A name that is not there is refused, with the nearest one that is.
    let column (name: string) (frame: Frame) : Column = at frame (index name frame)

    /// Adds the column, or replaces the one with exactly its name.
    let withColumn (column: Column) (frame: Frame) : Frame =
        if frame.Columns.Length > 0 then
            requireLength frame.RowCount column

        let columns =
            match frame.Columns |> Array.tryFindIndex (fun other -> other.Name = column.Name) with
            | Some index -> Array.updateAt index column frame.Columns
            | None -> Array.append frame.Columns [| column |]

        { frame with
            Columns = columns
            RowCount = column.Length }

    /// These rows, which may repeat. Each remembers where it came from.
    let rows (rows: int[]) (frame: Frame) : Frame =
        { frame with
            Columns = frame.Columns |> Array.map (Column.rows rows)
            RowCount = rows.Length
            Place = fun row -> frame.Place rows[row] }
