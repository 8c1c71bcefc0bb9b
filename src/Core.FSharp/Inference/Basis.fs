/// Orthonormal bases, grown a vector at a time.
module internal MixedModels.Core.Basis

open System
open MixedModels.Kernels

let norm (x: float[]) : float = sqrt (Algebra.dot x x)

let row (a: Matrix) (i: int) : float[] = (Algebra.rowOf a i).ToArray()

let ofRows (columns: int) (rows: float[][]) : Matrix =
    Algebra.init rows.Length columns (fun i j -> rows[i][j])

/// What is left of x outside the span of some orthonormal vectors. A second pass removes the first one's rounding.
let remainder (basis: float[] seq) (x: float[]) : float[] =
    let rest = Array.copy x

    for _ in 1..2 do
        for direction in basis do
            Dense.AddScaled(-(Algebra.dot direction rest), ReadOnlySpan direction, Span rest)

    rest

/// Gram and Schmidt's process: each vector's new direction, or none where no more than `noise i` of it is new.
let directions (noise: int -> float) (vectors: float[][]) : float[] option[] =
    let basis = ResizeArray<float[]>()

    vectors
    |> Array.mapi (fun i vector ->
        let rest =
            if basis.Count < vector.Length then
                remainder basis vector
            else
                [||]

        let size = norm rest

        if size > noise i then
            let direction = Array.map (fun entry -> entry / size) rest
            basis.Add direction
            Some direction
        else
            None)

/// As `directions`, for vectors that are accurate relative to their own length.
let independent (vectors: float[][]) : float[] option[] =
    directions (fun i -> 1e-10 * norm vectors[i]) vectors
