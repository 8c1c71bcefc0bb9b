/// Chooses the algorithm and the starts, and keeps the best climb.
module internal MixedModels.Core.Search

open MixedModels

/// Beyond this many parameters, `auto` finds EM's many cheap steps quicker than Newton's few.
[<Literal>]
let private MostForNewton = 900

/// Up to this many rows, the likelihood of random effects is apt to have a second maximum near a boundary.
[<Literal>]
let private FewRows = 20000

let private usesEm (algorithm: Algorithm) : bool =
    algorithm = Algorithm.Em || algorithm = Algorithm.EmScoring

/// The evaluator that the algorithm needs. One that does not apply is refused.
let evaluator (settings: Settings) (likelihood: Likelihood) (regions: Region[]) : Evaluator =
    if settings.Acceleration <> Acceleration.None && not (usesEm settings.Algorithm) then
        Refuse.model
            "Aitken's acceleration speeds up EM alone. Choose the algorithm em or em-scoring, or do without it."

    if settings.Algorithm = Algorithm.Em && not (EmSteps.applies regions) then
        Refuse.model (
            "The algorithm em needs each covariance to be unstructured or diagonal, with no parameter held. Use "
            + (if likelihood.SharedVisits.Value.IsSome then
                   "em-scoring or auto."
               else
                   "auto, newton or scoring.")
        )

    if settings.Algorithm <> Algorithm.EmScoring then
        likelihood.Evaluator.Value
    else
        likelihood.SharedVisits.Value
        |> Option.defaultWith (fun () ->
            Refuse.model (
                "The algorithm em-scoring needs one subject factor, and visits that the subjects share. Use "
                + (if EmSteps.applies regions then
                       "em or auto."
                   else
                       "auto, newton or scoring.")
            ))

/// The algorithm's name, and a climb by it.
let private algorithm (problem: Problem) : string * (Point -> Climb) =
    let settings = problem.Settings
    let limit (usual: int) : int = defaultArg settings.MaxIterations usual

    let newton (usual: int) (start: Point) : Climb =
        Climb.start problem start
        |> Newton.climb problem (limit usual)
        |> Barrier.rescue problem (limit usual) start

    match settings.Algorithm with
    | Algorithm.Newton -> "newton", newton 200
    | Algorithm.Scoring -> "scoring", newton 1000
    | Algorithm.Em ->
        "em",
        Climb.start problem
        >> Em.climb problem "em" (EmSteps.plain problem) (limit 20000)
    | Algorithm.EmScoring ->
        "em-scoring",
        Climb.start problem
        >> Em.climb problem "em-scoring" (EmSteps.scoring problem) (limit 20000)
    | _ when problem.Model.Count > MostForNewton && EmSteps.applies problem.Regions ->
        let accelerated =
            { problem with
                Settings =
                    { settings with
                        Acceleration = Acceleration.Aitken } }

        let finish (climb: Climb) : Climb =
            if climb.Ending = Ending.Converged then
                climb
            else
                Newton.climb problem (limit 550) climb

        "auto",
        Climb.start problem
        >> Em.climb accelerated "em" (EmSteps.plain problem) (min 500 (limit 500))
        >> finish
    | _ -> "auto", newton 200

/// The lower deviance wins. Of two that tie, one that converged does, and then the earlier.
let private better (best: Climb) (other: Climb) : Climb =
    let gain = best.Point.Deviance - other.Point.Deviance

    if
        gain > 1e-6
        || (gain > -1e-6
            && best.Ending <> Ending.Converged
            && other.Ending = Ending.Converged)
    then
        other
    else
        best

/// The algorithm's name, and its best climb.
let run (problem: Problem) (response: Response) : string * Climb =
    let name, climb = algorithm problem

    match problem.Settings.Start with
    | Some values ->
        let start = Starts.given problem values

        if
            problem.Settings.Algorithm = Algorithm.Em
            && (Boundary.contacts problem start).Length > 0
        then
            Refuse.model
                "EM can never leave a start with a variance of zero or a singular G. Give one inside the boundary."

        name, climb start
    | None ->
        let moments = Starts.moments problem.Model response

        let guesses, isSmall =
            Starts.guesses problem moments, response.Values.Length <= FewRows

        let starts =
            match Starts.rival problem response moments with
            | Some rival when isSmall -> guesses @ [ rival ]
            | Some rival ->
                List.minBy (fun (start: Point) -> start.Deviance) [ guesses.Head; rival ]
                :: guesses.Tail
            | None -> guesses

        // Over distances, each subject has a matrix of its own, which makes a climb on many rows dear.
        let chosen =
            if
                isSmall
                || problem.Model.Design.Residual.Layout.Points.Length <= Region.LargestWhole
            then
                starts
            else
                starts |> List.sortBy _.Deviance |> List.truncate 2

        let best = chosen |> List.map climb |> List.reduce better

        let isDoubtful () : bool =
            match best.Ending with
            | Ending.Converged ->
                response.Values.Length < 15 * problem.Model.Count
                || (Boundary.contacts problem best.Point).Length > 0
            | ending -> ending = Ending.Stalled

        if
            isSmall
            && problem.Model.Random.Length > 0
            && not (usesEm problem.Settings.Algorithm)
            && isDoubtful ()
        then
            name, Starts.wider problem moments |> List.map climb |> List.fold better best
        else
            name, best
