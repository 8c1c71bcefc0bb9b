/// Reaches a maximum at which a patterned matrix is singular. No coordinates make that wall an ordinary point, so the
/// deviance is given the penalty -μ·log|G|, and μ is taken to zero.
module internal MixedModels.Core.Barrier

open MixedModels
open MixedModels.Kernels

let private block (region: Region) (theta: float[]) : IBlock option =
    let entries (numbers: Dual[]) : int -> int -> Dual =
        region.Part.Covariance numbers region.Group

    DenseBlock.factor region.Size (entries (Form.constants theta)) (lazy (entries (Form.variables theta)))
    |> Option.map (fun make -> make [||])

let private slopes (count: int) (wall: IBlock) : float[] =
    Array.init count (Direction.first >> wall.Trace)

let private penalise (point: Point) (weight: float, wall: IBlock) : Point =
    let count = point.Theta.Length
    let pairs, seconds = Matrix(count, count), Matrix(count, count)
    wall.AddPairTraces pairs

    for d in wall.Curved do
        Algebra.set seconds d.First d.Second (wall.Trace d)
        Algebra.set seconds d.Second d.First (wall.Trace d)

    let plus (penalty: Matrix) (own: Lazy<Matrix>) : Lazy<Matrix> =
        lazy (Algebra.addScaled own.Value weight penalty)

    { point with
        Deviance = point.Deviance - weight * wall.LogDeterminant
        Gradient = lazy (Array.map2 (fun own slope -> own - weight * slope) point.Gradient.Value (slopes count wall))
        Metric = plus pairs point.Metric
        Rough = lazy None
        PairTraces = plus pairs point.PairTraces
        ExpectedHessian = plus pairs point.ExpectedHessian
        Hessian = plus (Algebra.addScaled pairs -1.0 seconds) point.Hessian }

let private walls (problem: Problem) (theta: float[]) : (Region * IBlock) list =
    [ for region in problem.Regions do
          if region.Confinement = Confinement.Walled then
              for wall in Option.toList (block region theta) do
                  if wall.Tolerance > 1e-13 then
                      region, wall ]

/// The point with the penalty that balances its slope at each wall that it touches. Its Hessian then gives no
/// variance across the wall.
let atWalls (problem: Problem) (point: Point) : Point =
    let balance (wall: IBlock) : float =
        let own, information = slopes point.Theta.Length wall, point.PairTraces.Value

        let inner (other: float[]) : float =
            wall.Parameters
            |> Array.sumBy (fun r -> own[r] * other[r] / max 1e-300 information[r, r])

        max 0.0 (inner point.Gradient.Value / inner own)

    walls problem point.Theta
    |> List.filter (fun (_, wall) -> wall.Tolerance < 1e-5)
    |> List.fold (fun sofar (_, wall) -> penalise sofar (balance wall, wall)) point

/// Climbs again from the start, where a climb has failed against a wall. Each step is the maximum for one μ.
let rescue (problem: Problem) (limit: int) (start: Point) (failed: Climb) : Climb =
    let regions = walls problem start.Theta |> List.map fst |> List.toArray

    let isTouched (region: Region) : bool =
        block region failed.Point.Theta
        |> Option.forall (fun wall -> wall.Tolerance < 1e-3)

    let stage (climb: Climb, theta: float[]) (weight: float) : Climb * float[] =
        let at (theta: float[]) : Point option =
            regions
            |> Array.map (fun region -> block region theta)
            |> Chunks.all
            |> Option.bind (fun found ->
                problem.At theta
                |> Option.map (fun point ->
                    found |> Array.fold (fun sofar wall -> penalise sofar (weight, wall)) point))

        let inner =
            { problem with
                At = at
                Settings =
                    { problem.Settings with
                        Algorithm = Algorithm.Auto
                        Progress = ignore } }

        let reached = Newton.climb inner limit (Climb.start inner (at theta).Value)
        let point = (problem.At reached.Point.Theta).Value

        (if point.Deviance < climb.Point.Deviance && climb.Iterations < limit then
             { Climb.advance problem "barrier" point climb with
                 Ending = if weight < 1e-6 then reached.Ending else Ending.Limit }
         else
             climb),
        point.Theta

    if failed.Ending = Ending.Converged || not (Array.exists isTouched regions) then
        failed
    else
        let rescued, _ =
            List.fold stage (Climb.start problem start, start.Theta) [ 1.0; 0.1; 1e-2; 1e-3; 1e-4; 1e-5; 1e-6; 1e-7 ]

        if rescued.Point.Deviance < failed.Point.Deviance + 1e-5 then
            rescued
        else
            failed
