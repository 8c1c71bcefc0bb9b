/// Deedle's frames as tables, and results as frames. NaN becomes Deedle's missing value.
module internal MixedModels.Conversions

open System
open System.Collections.Generic
open System.Globalization
open Deedle

let toTable (frame: Frame<'Row, 'Column>) : Table =
    ArgumentNullException.ThrowIfNull frame

    let add (table: Table) (key: 'Column) : Table =
        let cells = frame.GetColumn<obj>(key).Vector.ObjectSequence
        let name = String.Format(CultureInfo.InvariantCulture, "{0}", key)

        table.With(
            name,
            cells
            |> Seq.map (fun cell -> if cell.HasValue then cell.Value else DBNull.Value)
        )

    Seq.fold add Table.Empty frame.ColumnKeys

let series (keys: 'Key[]) (values: 'Value seq) : Series<'Key, 'Value> = Series(keys, Seq.toArray values)

/// A named column, given the rows and their keys.
type private Maker<'Key, 'Item when 'Key: equality> = 'Key[] -> 'Item[] -> string * ISeries<'Key>

let private column (name: string) (cell: 'Item -> 'Value) : Maker<'Key, 'Item> =
    fun keys items -> name, series keys (Array.map cell items)

let private keyed (keys: 'Key[]) (columns: Maker<'Key, 'Item> list) (items: 'Item seq) : Frame<'Key, string> =
    let items = Seq.toArray items
    let names, values = columns |> List.map (fun make -> make keys items) |> List.unzip
    Frame<'Key, string>(names, values)

let private numbered (columns: Maker<int, 'Item> list) (items: 'Item seq) : Frame<int, string> =
    keyed (Array.init (Seq.length items) id) columns items

let private estimate<'Key, 'Item when 'Key: equality and 'Item :> LinearEstimate>
    (isTested: bool)
    : Maker<'Key, 'Item> list =
    [ column "Estimate" (fun (item: 'Item) -> item.Estimate)
      column "StdError" (fun (item: 'Item) -> item.StdError)
      column "Df" (fun (item: 'Item) -> item.Df)
      if isTested then
          column "TValue" (fun (item: 'Item) -> item.TValue)
          column "PValue" (fun (item: 'Item) -> item.PValue)
      column "Lower" (fun (item: 'Item) -> item.Lower)
      column "Upper" (fun (item: 'Item) -> item.Upper) ]

/// A column for each factor, such as the arm and the visit.
let private levels (at: 'Item -> IReadOnlyDictionary<string, string>) (items: 'Item seq) : Maker<int, 'Item> list =
    [ for first in Seq.truncate 1 items do
          for name in (at first).Keys -> column name (fun item -> (at item)[name]) ]

let ofCoefficients (coefficients: Coefficient seq) : Frame<string, string> =
    keyed [| for each in coefficients -> each.Term |] (estimate true) coefficients

let ofMeans (means: LeastSquaresMean seq) : Frame<int, string> =
    numbered (levels (fun (mean: LeastSquaresMean) -> mean.At) means @ estimate false) means

let ofContrasts (contrasts: Contrast seq) : Frame<int, string> =
    let name = column "Contrast" (fun (contrast: Contrast) -> contrast.Name)

    numbered
        (levels (fun (contrast: Contrast) -> contrast.At) contrasts
         @ name :: estimate true)
        contrasts

let ofRandomEffects (effects: RandomEffect seq) : Frame<int, string> =
    let columns: Maker<int, RandomEffect> list =
        [ column "Factor" _.Factor
          column "Level" _.Level
          column "Term" _.Term
          column "Estimate" _.Estimate
          column "StdError" _.StdError
          column "ConditionalSd" _.ConditionalSd ]

    numbered columns effects

let ofPredictions (keys: 'Key[]) (predictions: Predictions) : Frame<'Key, string> =
    let columns: Maker<'Key, Prediction> list =
        [ column "Marginal" _.Marginal
          column "MarginalStdError" _.MarginalStdError
          column "MarginalLower" _.MarginalLower
          column "MarginalUpper" _.MarginalUpper
          column "Conditional" _.Conditional
          column "ConditionalStdError" _.ConditionalStdError
          column "ConditionalLower" _.ConditionalLower
          column "ConditionalUpper" _.ConditionalUpper ]

    keyed keys columns predictions

let ofMatrix (matrix: LabelledMatrix) : Frame<string, string> =
    let columns =
        [ for place, label in Seq.indexed matrix.ColumnLabels -> column label (fun (row: int) -> matrix[row, place]) ]

    keyed (Seq.toArray matrix.RowLabels) columns (Array.init matrix.RowCount id)

let ofReportTable (table: ReportTable) : Frame<int, string> =
    let ofColumn (source: ReportColumn) : Maker<int, int> =
        if source.Kind = ReportColumnKind.Text then
            column source.Name (fun row -> source.Cells[row])
        else
            column source.Name (fun row -> source.Numbers[row])

    numbered [ for source in table.Columns -> ofColumn source ] (Array.init table.RowCount id)
