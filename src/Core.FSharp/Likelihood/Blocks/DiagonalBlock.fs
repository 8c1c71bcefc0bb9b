/// A block of independent rows. Their variances are linear in θ.
module internal MixedModels.Core.DiagonalBlock

open MixedModels
open MixedModels.Kernels

/// From the covariance of two rows, without and with derivatives.
let create (rows: int[]) (value: int -> int -> Dual) (entry: Lazy<int -> int -> Dual>) : IBlock option =
    let variances = rows |> Array.map (fun row -> (value row row).Value)
    let numbers = lazy (rows |> Array.map (fun row -> entry.Value row row))
    let parameters = lazy (Direction.parameters numbers.Value)

    let derivatives (direction: Direction) : float[] =
        Array.map (Direction.derivative direction) numbers.Value

    let relative (direction: Direction) : float[] =
        Array.map2 (/) (derivatives direction) variances

    if variances |> Array.forall (fun variance -> variance > 0.0) then
        Some
            { new IBlock with
                member _.Rows = rows
                member _.LogDeterminant = Algebra.sumOfLogs rows.Length (fun i -> variances[i])
                member _.Tolerance = 1.0

                member _.Solve b =
                    Algebra.init b.Rows b.Columns (fun i j -> b[i, j] / variances[i])

                member _.Parameters = parameters.Value
                member _.Curved = [||]

                member _.Apply(direction, b) =
                    let slopes = derivatives direction
                    Algebra.init b.Rows b.Columns (fun i j -> slopes[i] * b[i, j])

                member _.Trace direction = Array.sum (relative direction)

                member _.AddPairTraces target =
                    let slopes =
                        parameters.Value |> Array.map (Direction.first >> relative >> Algebra.asColumn)

                    Direction.scatter parameters.Value 1.0 (Direction.pairs slopes slopes) target }
    else
        None
