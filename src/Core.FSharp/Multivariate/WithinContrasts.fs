/// Orthonormal contrasts among the visits, which are the cells of crossed within-subject factors.
module internal MixedModels.Core.WithinContrasts

open MixedModels.Kernels

let private average (levels: int) : Matrix =
    Algebra.init levels 1 (fun _ _ -> 1.0 / sqrt (float levels))

let private kronecker (a: Matrix) (b: Matrix) : Matrix =
    Algebra.init (a.Rows * b.Rows) (a.Columns * b.Columns) (fun i j ->
        a[i / b.Rows, j / b.Columns] * b[i % b.Rows, j % b.Columns])

/// C for the interaction of the factors in `term`, averaged over the others. The last factor varies fastest.
let ofTerm (levels: int[]) (term: int list) : Matrix =
    levels
    |> Array.mapi (fun factor count ->
        if List.contains factor term then
            Modified.helmert count
        else
            average count)
    |> Array.reduce kronecker

/// Every set of factors, the empty one first, in the order that R gives to `a * b * c`.
let terms (factors: int) : int list list =
    [ for bits in 0 .. (1 <<< factors) - 1 -> [ 0 .. factors - 1 ] |> List.filter (fun i -> (bits >>> i) &&& 1 = 1) ]
    |> List.sortBy List.length
