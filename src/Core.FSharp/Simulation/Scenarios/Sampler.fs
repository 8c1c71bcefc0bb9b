/// Draws of Zb + e. No matrix is larger than one subject's, and a Markov series needs none.
module internal MixedModels.Core.Sampler

open System.Collections.Generic
open MixedModels
open MixedModels.Kernels

/// Adds one part of a draw to the responses.
type private Part = RandomStream -> float[] -> unit

let private notCovariance (what: string) : 'T =
    Refuse.model
        $"The covariance parameters give {what} a matrix that is not positive semi-definite, so nothing can be drawn \
          from it. Make its correlations weaker."

/// A with AA′ = Σ. A singular Σ, as on a boundary, gets its symmetric root.
let private root (what: string) (sigma: Matrix) : Matrix =
    match Algebra.cholesky 1e-10 sigma with
    | Some lower -> lower
    | None ->
        let slack = 1e-8 * Array.sum (Algebra.diagonal sigma)

        if not (Array.forall System.Double.IsFinite sigma.Data) then
            notCovariance what
        else
            sigma
            |> Algebra.mapEigenvalues (fun value ->
                if value >= -slack then
                    sqrt (max 0.0 value)
                else
                    notCovariance what)

let private normals (stream: RandomStream) (count: int) : float[] =
    Array.init count (fun _ -> stream.Normal())

/// Z·A for each row, so that a draw is a product with its level's standard normals.
let private randomEffects (theta: float[]) (source: int[]) (term: RandomTerm) (levels: Factor) : Part =
    let size = term.Z.Columns

    let loadings =
        Array.init term.Component.Groups.Length (fun group ->
            Form.values size (term.Component.Covariance (Form.constants theta) group)
            |> root ("the random effects of '" + term.Design.Factor + "'")
            |> Algebra.times term.Z)

    fun stream response ->
        let effects = normals stream (levels.Labels.Length * size)

        for row in 0 .. source.Length - 1 do
            let loading = loadings[term.Component.GroupOf source[row]]

            for k in 0 .. size - 1 do
                response[row] <- response[row] + loading[source[row], k] * effects[levels.Codes[row] * size + k]

/// Each error is a multiple of the one before, plus an innovation. Independent errors are the case of no multiple.
let private chain (covariance: int -> int -> float) (follows: int -> int -> bool) (order: int[]) : Part =
    let slopes =
        order
        |> Array.mapi (fun place row ->
            if
                place > 0
                && follows order[place - 1] row
                && covariance order[place - 1] order[place - 1] > 0.0
            then
                covariance row order[place - 1] / covariance order[place - 1] order[place - 1]
            else
                0.0)

    let deviations =
        order
        |> Array.mapi (fun place row ->
            let explained =
                if slopes[place] = 0.0 then
                    0.0
                else
                    slopes[place] * covariance row order[place - 1]

            let left = covariance row row - explained

            if left >= -1e-8 * explained then
                sqrt (max 0.0 left)
            else
                notCovariance "the residuals")

    fun stream response ->
        let mutable error = 0.0

        for place in 0 .. order.Length - 1 do
            error <- slopes[place] * error + deviations[place] * stream.Normal()
            response[order[place]] <- response[order[place]] + error

/// One root serves all the subjects with the same key.
let private blocks (covariance: int -> int -> float) (key: int -> int * int * float) (subjects: int[][]) : Part =
    let known = Dictionary<(int * int * float)[], Matrix>(HashIdentity.Structural)

    let rootOf (rows: int[]) : Matrix =
        let pattern = Array.map key rows

        if not (known.ContainsKey pattern) then
            known[pattern] <-
                root "the residuals" (Algebra.init rows.Length rows.Length (fun i j -> covariance rows[i] rows[j]))

        known[pattern]

    let roots = Array.map rootOf subjects

    fun stream response ->
        for subject in 0 .. subjects.Length - 1 do
            let rows = subjects[subject]
            let draws = normals stream rows.Length

            for i in 0 .. rows.Length - 1 do
                response[rows[i]] <-
                    response[rows[i]]
                    + Dense.Dot(Algebra.rowOf roots[subject] i, System.ReadOnlySpan draws)

let private residuals (model: CovarianceModel) (theta: float[]) (source: int[]) (target: Design) : Part =
    let between = Marginal.residual model theta
    let covariance (i: int) (j: int) : float = between source[i] source[j]
    let rows = Array.init source.Length id

    match target.Residual.Subjects, model.Residual.Form.Dependence with
    | None, _
    | _, Dependence.Independent -> chain covariance (fun _ _ -> false) rows
    | Some(_, subjects), dependence ->
        let site (row: int) : int =
            model.Design.Residual.Sites[source[row]]

        let order = rows |> Array.sortBy (fun row -> subjects.Codes[row], site row, row)

        let key (row: int) : int * int * float =
            let weight =
                model.Design.Weights |> Option.map (fun weights -> weights[source[row]])

            site row, model.Residual.GroupOf source[row], defaultArg weight 1.0

        if dependence.IsMarkov then
            chain covariance (fun i j -> subjects.Codes[i] = subjects.Codes[j]) order
        else
            order
            |> Array.groupBy (fun row -> subjects.Codes[row])
            |> Array.map snd
            |> blocks covariance key

/// Draws for the rows of `target`, whose subjects and levels are its own. Each row takes its mean and its covariance
/// from the row of the model's design that `source` names.
let onto
    (model: CovarianceModel)
    (theta: float[])
    (means: float[])
    (source: int[])
    (target: Design)
    : RandomStream -> float[] =
    let parts =
        [| for term, copy in Array.zip model.Random target.Random do
               randomEffects theta source term copy.Levels

           residuals model theta source target |]

    fun stream ->
        let response = source |> Array.map (fun row -> means[row])

        for part in parts do
            part stream response

        response
