/// Runs an EM algorithm. Its small steps prove nothing, so it ends by the same test as Newton's.
module internal MixedModels.Core.Em

open MixedModels

/// The most past changes that an extrapolation uses.
[<Literal>]
let private Memory = 8

/// An extrapolation, halved until it is valid and lowers the deviance.
let private jump
    (problem: Problem)
    (point: Point)
    (name: string)
    (extrapolation: float[] option)
    : (string * Point) option =
    extrapolation
    |> Option.bind (fun beyond ->
        Climb.halve 0.02 1.0 (fun share ->
            problem.At(Array.map2 (fun value further -> value + share * further) point.Theta beyond)
            |> Option.filter (fun next -> next.Deviance < point.Deviance)))
    |> Option.map (fun next -> name, next)

let private accelerate (problem: Problem) (point: Point) (iterates: float[] list) : (string * Point) option =
    let scalar () : (string * Point) option =
        jump problem point "scalar-aitken" (Aitken.scalar iterates)

    match problem.Settings.Acceleration with
    | Acceleration.Aitken ->
        jump problem point "aitken" (Aitken.multivariate iterates)
        |> Option.orElseWith scalar
    | Acceleration.ScalarAitken -> scalar ()
    | _ -> None

/// Goes on with a climb, until it has so many iterations.
let climb (problem: Problem) (name: string) (step: Point -> Point option) (limit: int) (from: Climb) : Climb =
    let cycle =
        if problem.Settings.Acceleration = Acceleration.Aitken then
            min Memory problem.Model.Count + 2
        else
            5

    let mutable climb, ending, iterates = from, None, [ from.Point.Theta ]

    // The test is dear, so it waits until the falls are as small as the last one says that they must be.
    let mutable due = Climb.Tolerance

    let advance (name: string) (next: Point) (climb: Climb) : Climb = Climb.advance problem name next climb

    while ending.IsNone do
        let point = climb.Point

        let next =
            step point
            |> Option.filter (fun next -> next.Deviance <= point.Deviance + Climb.noise problem point)

        let fall = next |> Option.fold (fun _ next -> point.Deviance - next.Deviance) 0.0
        let isLast = next.IsNone || climb.Iterations >= limit
        let isDue = isLast || (fall <= due && (fall > 0.0 || climb.Iterations % 8 = 0))
        let test = if isDue then Climb.observed problem point else None

        let decrement =
            test |> Option.fold (fun _ proposal -> proposal.Model.Decrement) infinity

        if
            decrement
            <= (if next.IsNone then
                    Climb.RoundingTolerance
                else
                    Climb.Tolerance)
        then
            match Climb.escape problem point test.Value with
            | None -> ending <- Some Ending.Converged
            | Some _ when climb.Iterations >= limit -> ending <- Some Ending.Limit
            | Some better ->
                climb <- advance "curvature" better climb
                iterates <- [ better.Theta ]
        elif isLast then
            ending <- Some(if next.IsNone then Ending.Stalled else Ending.Limit)
        else
            if isDue then
                due <- max 0.0 fall * max 1e-2 (Climb.Tolerance / decrement)

            iterates <- next.Value.Theta :: iterates
            let rate = Aitken.rate iterates

            climb <-
                { advance name next.Value climb with
                    Rate = if rate >= 0.0 && rate <= 1.0 then rate else climb.Rate }

            if iterates.Length >= cycle then
                if climb.Iterations < limit then
                    for kind, better in Option.toList (accelerate problem climb.Point iterates) do
                        climb <- advance kind better climb

                iterates <- [ climb.Point.Theta ]

    { climb with Ending = ending.Value }
