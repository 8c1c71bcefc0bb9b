/// The rows of a planned study.
module internal MixedModels.Core.PlannedRows

open System
open System.Globalization
open MixedModels

let private check (layout: LayoutSpec) : unit =
    let columns = layout.Between @ layout.Within

    for name, count in List.countBy id (layout.Subject :: List.map fst columns) do
        if count > 1 || String.IsNullOrWhiteSpace name then
            Refuse.model $"The layout names the column '{name}' more than once, or not at all. Give each its own name."

    for name, levels in columns do
        if levels.IsEmpty || List.exists String.IsNullOrWhiteSpace levels then
            Refuse.model $"The layout's column '{name}' has no levels, or an empty one. Name each level."

    for name, levels in layout.Within do
        if (List.distinct levels).Length < levels.Length then
            Refuse.model $"The layout's column '{name}' repeats a level within a subject. Give each visit once."

/// Numbers make a numeric column. Text keeps the order given.
let private column (name: string) (levels: string[]) (codes: int[]) : Column =
    let number (text: string) : float =
        match Double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture) with
        | true, value -> value
        | _ -> nan

    let values = Array.map number levels

    if Array.forall Double.IsFinite values then
        Column.ofNumbers name (codes |> Array.map (fun code -> values[code]))
    else
        Column.ofFactor name { Codes = codes; Labels = levels }

let private cells (columns: (string * string list) list) : float =
    columns
    |> List.fold (fun product (_, levels) -> product * float levels.Length) 1.0

let private byCell (layout: LayoutSpec) (count: int) (cells: int[]) (means: float list) : float[] =
    if means.Length <> count || not (List.forall Double.IsFinite means) then
        let columns = layout.Between @ layout.Within |> List.map fst |> Spelling.list

        Refuse.model
            $"The layout needs {count} finite means, one for each combination of {columns}, with the last varying \
              fastest. It was given {means.Length}."

    let values = List.toArray means
    cells |> Array.map (fun cell -> values[cell])

/// The rows of enough subjects for any model to be laid over them, in whole blocks of allocation, and their means.
let rows (layout: LayoutSpec) : Frame * float[] option =
    check layout
    let blocks = ceil (24.0 / cells layout.Between) |> max 2.0

    if blocks * cells layout.Between * cells layout.Within > float Resizing.mostRows then
        Refuse.model "The layout has too many combinations of levels to simulate. Give it fewer factors or levels."

    let visits = int (cells layout.Within)
    let count = int (blocks * cells layout.Between) * visits
    let cell = Array.zeroCreate<int> count
    let mutable period = count / int blocks

    let columns =
        [ Column.ofNumbers layout.Subject (Array.init count (fun row -> float (row / visits + 1))) ]
        |> ResizeArray

    let mutable cellCount = 1

    for name, given in layout.Between @ layout.Within do
        let levels = given |> List.distinct |> List.toArray

        let slots =
            given |> List.map (fun level -> Array.IndexOf(levels, level)) |> List.toArray

        let run = period / slots.Length
        let codes = Array.init count (fun row -> slots[row / run % slots.Length])

        codes
        |> Array.iteri (fun row code -> cell[row] <- cell[row] * levels.Length + code)

        columns.Add(column name levels codes)
        period <- run
        cellCount <- cellCount * levels.Length

    Frame.ofColumns columns, layout.Means |> Option.map (byCell layout cellCount cell)
