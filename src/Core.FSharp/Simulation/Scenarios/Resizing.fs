namespace MixedModels.Core

open MixedModels

/// The subjects, or clusters, by which a study grows.
[<ReferenceEquality>]
type internal Units =
    {
        /// The columns that identify them. With none, each row is one.
        Columns: string list
        /// Each one's rows in the table. Like ones stand together, so an evenly spaced choice keeps their proportions.
        Rows: int[][]
        /// The least number that keeps those proportions exactly, if it is small; otherwise 1.
        Block: int
    }

    member this.Name: string =
        if this.Columns.IsEmpty then
            "row"
        else
            Grouping.name this.Columns

/// Makes a study larger or smaller by repeating its units or leaving some out.
module internal Resizing =
    let mostRows: int = 20_000_000

    let private codes (frame: Frame) (name: string) : int[] =
        (Column.identifiers (Frame.column name frame)).Codes

    let rec private commonDivisor (a: int) (b: int) : int =
        if b = 0 then a else commonDivisor b (a % b)

    /// The columns of the factor whose levels a fit counts as its subjects.
    let subjectColumns (design: Design) : string list =
        let spec = design.Spec

        List.map _.Grouping spec.Random
        @ List.map _.Subject (Option.toList spec.Residual)
        |> List.tryFind (fun columns -> Some(Grouping.name columns) = Option.map fst (Nesting.subjects design))
        |> Option.defaultValue []

    /// The units that have a row in the design. `frame` has all of its table's rows.
    let units (design: Design) (frame: Frame) (columns: string list) : Units =
        let identity = List.map (codes frame) columns
        let isUsed = Array.create frame.RowCount false

        for row in design.Rows do
            isUsed[row] <- true

            if identity |> List.exists (fun column -> column[row] < 0) then
                Refuse.input $"'{Grouping.name columns}' is missing on {frame.Place row}. Give every row one."

        let groups =
            Array.init frame.RowCount id
            |> Array.groupBy (fun row ->
                if columns.IsEmpty then
                    [ row ]
                else
                    identity |> List.map (fun column -> column[row]))
            |> Array.filter (fun (_, rows) -> rows |> Array.exists (fun row -> isUsed[row]))

        let valueOf (column: int[]) (rows: int[]) : int =
            column[rows |> Array.find (fun row -> isUsed[row])]

        let isConstant (column: int[]) : bool =
            groups
            |> Array.forall (fun (_, rows) ->
                let value = valueOf column rows
                rows |> Array.forall (fun row -> not isUsed[row] || column[row] = value))

        // The columns with the fewest levels, such as the arm, come first and so keep their proportions best.
        let traits =
            Array.toList frame.Columns
            |> List.filter (fun column -> Some column.Name <> List.tryLast columns)
            |> List.map (fun column -> (Column.typed column).Codes)
            |> List.filter isConstant
            |> List.sortBy Array.max

        let kind (rows: int[]) : int list =
            traits |> List.map (fun column -> valueOf column rows)

        let sorted =
            groups
            |> Array.map (fun (name, rows) -> (kind rows, name), rows)
            |> Array.sortBy fst

        let block =
            sorted.Length
            / (sorted
               |> Array.countBy (fst >> fst)
               |> Array.map snd
               |> Array.reduce commonDivisor)

        { Columns = columns
          Rows = Array.map snd sorted
          Block = if block < sorted.Length && block <= 24 then block else 1 }

    /// Whether no level of the column is shared by two units.
    let private liesWithin (units: Units) (column: int[]) : bool =
        let levels =
            units.Rows
            |> Array.collect (Array.map (fun row -> column[row]) >> Array.distinct)
            |> Array.filter ((<=) 0)

        (Array.distinct levels).Length = levels.Length

    /// The table with so many units, and where each of its rows came from. The units are numbered afresh, and so are
    /// the levels of those `labels` that lie within them: columns that do nothing but identify.
    let resize (labels: string list) (units: Units) (count: int) (frame: Frame) : Frame * int[] =
        if float count * float frame.RowCount / float units.Rows.Length > float mostRows then
            Refuse.model $"A study of {count} would have over {Numerals.count mostRows} rows. Simulate a smaller one."

        let chosen =
            Array.init count (fun i -> units.Rows[int ((float i + 0.5) * float units.Rows.Length / float count)])

        let sources = Array.concat chosen

        let numbers =
            chosen
            |> Array.mapi (fun i rows -> Array.create rows.Length (i + 1))
            |> Array.concat

        let resized = Frame.rows sources frame

        let own =
            match units.Columns |> List.tryFindBack (fun name -> List.contains name labels) with
            | None when not (units.Columns.IsEmpty && labels.IsEmpty) ->
                Refuse.model
                    $"The study cannot grow by '{units.Name}', as new ones would need effects of their own or a place \
                      among the others. Name a column that only identifies subjects or clusters (--unit)."
            | found -> Option.toList found

        let nested (name: string) : Column =
            let old = Column.identifiers (Frame.column name resized)

            let label (number: int) (code: int) : string | null =
                if code < 0 then
                    null
                else
                    string number + "-" + old.Labels[code]

            Column.ofTexts name (Array.map2 label numbers old.Codes)

        let renamed =
            [ for name in own -> Column.ofNumbers name (Array.map float numbers) ]
            @ (List.except units.Columns labels
               |> List.filter (codes frame >> liesWithin units)
               |> List.map nested)

        List.foldBack Frame.withColumn renamed { resized with Place = Column.rowPlace }, sources
