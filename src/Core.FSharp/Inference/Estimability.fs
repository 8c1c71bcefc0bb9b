/// Which combinations of the coefficients the data determine.
module internal MixedModels.Core.Estimability

let columnLengths (x: ModelMatrix) : float[] =
    let sums = Array.zeroCreate<float> x.Names.Length

    for row in 0 .. x.Rows - 1 do
        ModelMatrix.iterRow x row (fun column value -> sums[column] <- sums[column] + value * value)

    Array.map sqrt sums

/// Each aliased column of X, and the weights on the other columns that make it up.
let dependencies (fitted: Fitted) : (int * float[])[] =
    let aliased =
        [| 0 .. fitted.Aliased.Length - 1 |]
        |> Array.filter (fun j -> fitted.Aliased[j])

    if aliased.Length = 0 then
        [||]
    else
        let norms, nulls = columnLengths fitted.Design.Fixed, fitted.NullSpace

        aliased
        |> Array.mapi (fun k column ->
            let weight (j: int) : float =
                let isNoise =
                    norms[column] = 0.0 || abs nulls[j, k] * norms[j] < 1e-9 * norms[column]

                if fitted.Aliased[j] || isNoise then 0.0 else -nulls[j, k]

            column, Array.init norms.Length weight)

/// l′β is estimable where l obeys each dependency among X's columns, as every row of X does. Units do not matter.
let holds (dependencies: (int * float[])[]) (l: float[]) : bool =
    dependencies
    |> Array.forall (fun (column, weights) ->
        let size =
            Array.fold2 (fun sum weight entry -> sum + abs (weight * entry)) (abs l[column]) weights l

        abs (l[column] - Algebra.dot weights l) <= 1e-7 * size)
