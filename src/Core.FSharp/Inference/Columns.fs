/// Passes over the columns of X.
module internal MixedModels.Core.Columns

open System
open MixedModels.Kernels

/// Visits the column and the value of each entry that a row holds.
let inline iterate (x: ModelMatrix) (row: int) ([<InlineIfLambda>] visit: int -> float -> unit) : unit =
    for slot in x.Slots do
        let code = if slot.Codes.Length = 0 then 0 else slot.Codes[row]

        if code >= 0 then
            visit (slot.First + code) (if slot.Values.Length = 0 then 1.0 else slot.Values[row])

let norms (x: ModelMatrix) : float[] =
    let sums = Array.zeroCreate<float> x.Names.Length

    for row in 0 .. x.Rows - 1 do
        iterate x row (fun column value -> sums[column] <- sums[column] + value * value)

    Array.map sqrt sums

/// R with R′R = X′X for the matrices side by side. Its columns stand in for theirs in any least squares problem.
let triangle (parts: ModelMatrix list) : Matrix =
    let width, rows, chunk = parts |> List.sumBy _.Names.Length, parts.Head.Rows, 256
    let triangle, buffer = Matrix(width, width), Matrix(width, chunk)

    for first in 0..chunk .. rows - 1 do
        Array.Clear buffer.Data
        let mutable before = 0

        for x in parts do
            let shift = before

            for row in first .. min rows (first + chunk) - 1 do
                iterate x row (fun column value -> Algebra.set buffer (shift + column) (row - first) value)

            before <- before + x.Names.Length

        Dense.UpdateQr(triangle, buffer)

    triangle
