namespace MixedModels.Core

open MixedModels

/// The subjects that counterfactual means average over.
[<ReferenceEquality>]
type internal Population =
    {
        Size: int
        /// The columns in which each subject keeps its own value, with a cell for each subject.
        Own: Column list
    }

module internal Population =
    /// Ordinary means have one notional subject, with nothing of its own.
    let notional: Population = { Size = 1; Own = [] }

    /// The table's rows that can be predicted, with or without a response. A row of weight 0 is left out.
    let private predictable (design: Design) (subjectColumns: string list) : int[] =
        let isOut = Array.zeroCreate<bool> design.Frame.RowCount
        let column (name: string) : Column = Frame.column name design.Frame

        for name in subjectColumns do
            UsedRows.strikeMissing isOut true (column name) |> ignore

        for name in Option.toList design.Spec.Weights do
            UsedRows.strikeWeightless isOut (column name) |> ignore

        for axis in Axis.all design [] do
            match axis.Codes with
            | Some codes -> codes |> Array.iteri (fun row code -> isOut[row] <- isOut[row] || code < 0)
            | None -> UsedRows.strikeMissing isOut false (column axis.Name) |> ignore

        UsedRows.remaining isOut

    /// Every subject of the table, as in mmrm. Each keeps its value of any of the axes that is constant within subjects.
    let ofSubjects (design: Design) (axes: Axis list) : Population =
        let subjectColumns =
            match Nesting.subjects design with
            | Some(name, _) ->
                List.map _.Subject (Option.toList design.Spec.Residual)
                @ List.map _.Grouping design.Spec.Random
                |> List.find (fun columns -> Grouping.name columns = name)
            | None -> []

        let rows = predictable design subjectColumns

        let subjects, size =
            if subjectColumns.IsEmpty then
                [| 0 .. rows.Length - 1 |], rows.Length
            else
                let levels = Grouping.levels design.Frame rows subjectColumns
                levels.Codes, levels.Labels.Length

        if size < 2 then
            Refuse.model "Counterfactual means average over subjects, and there is only one. Use equal weights."

        let examples = Array.zeroCreate<int> size
        Array.iter2 (fun subject row -> examples[subject] <- row) subjects rows

        let own (axis: Axis) : Column option =
            let column = Frame.column axis.Name design.Frame

            let values =
                match axis.Codes with
                | Some codes -> Array.map float codes
                | None -> Column.numbers column

            if Array.forall2 (fun subject row -> values[row] = values[examples[subject]]) subjects rows then
                Some(Column.rows examples column)
            else
                None

        { Size = size
          Own = List.choose own axes }
