/// Passes over the columns of X.
module internal MixedModels.Core.Columns

open System
open MixedModels.Kernels

let norms (x: ModelMatrix) : float[] =
    let sums = Array.zeroCreate<float> x.Names.Length

    for row in 0 .. x.Rows - 1 do
        ModelMatrix.iterRow x row (fun column value -> sums[column] <- sums[column] + value * value)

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
                ModelMatrix.iterRow x row (fun column value -> Algebra.set buffer (shift + column) (row - first) value)

            before <- before + x.Names.Length

        Dense.UpdateQr(triangle, buffer)

    triangle
