namespace MixedModels.Core

open MixedModels
open MixedModels.Kernels

/// A likelihood to climb.
[<ReferenceEquality>]
type internal Problem =
    {
        Settings: Settings
        Model: CovarianceModel
        Regions: Region[]
        /// None outside the domain.
        At: float[] -> Point option
    }

[<RequireQualifiedAccess>]
type internal Ending =
    | Converged
    | Limit
    /// No step helps, though the test of convergence fails.
    | Stalled

/// A climb so far.
[<ReferenceEquality>]
type internal Climb =
    {
        Point: Point
        /// The latest first.
        History: Iteration list
        Ending: Ending
        /// EM's rate of convergence, or NaN.
        Rate: float
    }

    member this.Iterations: int = this.History.Head.Number

/// A quadratic model, and the coordinates that it is in.
[<ReferenceEquality>]
type internal Proposal = { Chart: Chart; Model: Quadratic }

/// What every algorithm shares: the record of steps, the safeguards, and the test of convergence.
module internal Climb =
    /// The decrement at a maximum. It puts θ within 1e-5 standard errors of the exact one.
    [<Literal>]
    let Tolerance = 1e-10

    /// The decrement that passes once rounding hides any further fall.
    [<Literal>]
    let RoundingTolerance = 1e-6

    let private record (problem: Problem) (number: int) (step: string) (point: Point) : Iteration =
        let iteration = Iteration(number, step, point.Deviance)
        problem.Settings.Progress iteration
        problem.Settings.Cancellation.ThrowIfCancellationRequested()
        iteration

    let start (problem: Problem) (point: Point) : Climb =
        { Point = point
          History = [ record problem 0 "start" point ]
          Ending = Ending.Limit
          Rate = nan }

    let advance (problem: Problem) (step: string) (point: Point) (climb: Climb) : Climb =
        { climb with
            Point = point
            History = record problem (climb.Iterations + 1) step point :: climb.History }

    /// The rounding error of a deviance.
    let noise (problem: Problem) (point: Point) : float =
        1e-14 * (abs point.Deviance + float problem.Model.Design.Rows.Length)

    /// The step in θ itself, as the papers take it. Where that would leave the domain, it is taken at the edge.
    let propose (problem: Problem) (point: Point) (reference: Matrix) (hessian: Matrix option) : Proposal option =
        let inChart (chart: Chart) (curved: bool) : Proposal option =
            Quadratic.inChart chart curved point reference hessian
            |> Option.map (fun model -> { Chart = chart; Model = model })

        match inChart (Chart.interior problem.Regions point.Theta) hessian.IsSome with
        | Some inside when not (Region.containAll problem.Regions (Chart.move inside.Chart inside.Model.Step 1.0)) ->
            let edge = Chart.edge problem.Regions point.Theta
            if edge.IsNatural then Some inside else inChart edge true
        | inside -> inside

    /// Newton's step, whose decrement is the test of convergence.
    let observed (problem: Problem) (point: Point) : Proposal option =
        propose problem point point.PairTraces.Value (Some point.Hessian.Value)

    /// Halves a step until it is accepted (Jennrich and Schluchter 1986, section 4.2), or its share is too small.
    let rec halve (least: float) (share: float) (attempt: float -> 'T option) : 'T option =
        match attempt share with
        | None when share > least -> halve least (share / 2.0) attempt
        | found -> found

    /// Leaves a saddle, or a boundary that is no maximum, along a direction that curves downwards.
    let escape (problem: Problem) (point: Point) (proposal: Proposal) : Point option =
        let gain = max 1e-9 (10.0 * noise problem point)

        proposal.Model.Downturn
        |> Option.bind (fun (direction, curvature) ->
            halve (sqrt (gain / -curvature)) 1.0 (fun share ->
                problem.At(Chart.move proposal.Chart direction share)
                |> Option.filter (fun next -> next.Deviance < point.Deviance - gain)))
