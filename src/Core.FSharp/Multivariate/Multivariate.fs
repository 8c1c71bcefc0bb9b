/// From a table to every test of every term.
module internal MixedModels.Core.Multivariate

open MixedModels
open MixedModels.Kernels

/// A term, its sufficient statistics, and whether it has a within-subject factor.
[<NoEquality; NoComparison>]
type private Term =
    { Name: string
      Effect: Effect
      IsWithin: bool }

/// Every test works on matrices with a row and a column for each visit.
let private mostVisits: int = 500

/// R of [X Y], whose blocks hold all that the tests need.
let private triangle (between: BetweenDesign) (responses: Matrix) : Matrix =
    let p = between.X.Columns
    let size = p + responses.Columns
    let r = Matrix(size, size)

    Dense.UpdateQr(
        r,
        Algebra.init size responses.Rows (fun j i -> if j < p then between.X[i, j] else responses[i, j - p])
    )

    for name, first, width in between.Terms do
        for j in first .. first + width - 1 do
            if not (abs r[j, j] > 1e-9 * Basis.norm (Algebra.column between.X j)) then
                Refuse.model
                    $"The term '{name}' cannot be told from those before it: a combination of levels has no subject, \
                      or a covariate repeats others. Type III tests need every effect, so remove the term \
                      or merge levels."

    r

/// [F′(X′X)⁻¹F]^(-½)·F′B̂, where F picks a term's coefficients.
let private standardised (r: Matrix) (p: int) (first: int) (width: int) : Matrix =
    let picked = Algebra.init p width (fun i j -> if i = first + j then 1.0 else 0.0)
    Dense.SolveLower(Algebra.transpose (r.Slice(0, 0, p, p)), picked)
    let basis = Matrix(width, width)
    Dense.UpdateQr(basis, Algebra.transpose picked)
    let estimates = Algebra.transposeTimes picked (r.Slice(0, p, p, r.Columns - p))
    Dense.SolveLower(Algebra.transpose basis, estimates)
    estimates

/// The terms in the order of R's car::Anova, without the grand mean.
let private terms (data: WideData) (between: BetweenDesign) : Term[] =
    let n, p, t = data.Responses.Rows, between.X.Columns, data.Responses.Columns
    let r = triangle between data.Responses
    let root = r.Slice(p, p, t, t)
    let rounding = 1e-27 * Algebra.inner data.Responses data.Responses

    let sumsOfSquares (a: Matrix) : Matrix =
        if Algebra.inner a a > rounding then
            Algebra.columnGram a
        else
            Matrix(a.Columns, a.Columns)

    let residual = sumsOfSquares root

    [| for factors in WithinContrasts.terms data.Within.Length do
           let contrasts = WithinContrasts.ofTerm (Array.map snd data.Within) factors
           // From the root, E keeps its digits however much the subjects differ from each other.
           let error = sumsOfSquares (Algebra.times root contrasts)

           for name, first, width in between.Terms do
               let names =
                   [ if name <> "" then
                         name ]
                   @ [ for factor in factors -> Printer.name (fst data.Within[factor]) ]

               let estimates = standardised r p first width

               if not names.IsEmpty then
                   { Name = String.concat ":" names
                     IsWithin = not factors.IsEmpty
                     Effect =
                       { Subjects = n
                         ErrorDf = n - p
                         Residual = residual
                         Between = estimates
                         Within = contrasts
                         Error = error
                         Departure = Algebra.times estimates contrasts } } |]

/// Each replicate has a likelihood ratio for each term, which is NaN where the term has no test.
let private bootstrap (factors: int) (terms: Term[]) (plan: Plan) : ReplicateSet =
    let samplers =
        terms
        |> Array.map (fun term ->
            if term.IsWithin && (ModifiedTest.statistics factors term.Effect).IsOk then
                ModifiedTest.nullSampler factors term.Effect
            else
                fun _ -> nan)

    Replicates.run plan "bootstrap" (fun stream -> samplers |> Array.mapi (fun lane draw -> draw (stream.InLane lane)))

let private facts (data: WideData) (between: BetweenDesign) : (string * string) list =
    let withLevels (name: string, levels: int) : string =
        name + " (" + Numerals.counted levels "level" + ")"

    let describe (predictor: Predictor) : string =
        match predictor.Coding with
        | Coding.Levels(labels, _) -> withLevels (predictor.Name, labels.Length)
        | Coding.Numbers _ -> predictor.Name + " (a covariate)"

    [ "Response", Printer.expression data.Spec.Response
      "Data",
      Numerals.counted data.Responses.Rows "subject"
      + " by "
      + Numerals.counted data.Responses.Columns "visit"
      "Within subjects", data.Within |> Seq.map withLevels |> String.concat ", "
      if between.Predictors.Length > 0 then
          "Between subjects", between.Predictors |> Seq.map describe |> String.concat ", "
      for note in data.Subjects.Notes do
          "Input", note ]

let private uncentred (name: string) : Warning =
    Warning(
        "uncentred-covariate",
        "'"
        + name
        + "' is a covariate, so the terms without it are tested where it is 0. To test them at its mean, "
        + "centre it, as scale() does. If its numbers name groups, declare it a factor."
    )

/// The spec gives the response and the between-subject terms. With a plan, Todd's test is bootstrapped.
let analyse (plan: Plan option) (request: MultivariateSpec) (spec: Spec) (frame: Frame) : MultivariateAnalysis =
    let data = WideData.create request spec frame

    if data.Responses.Columns > mostVisits then
        Refuse.model
            $"The data have {data.Responses.Columns} visits, and these tests take at most {mostVisits}. Fit a mixed \
              model with a serial structure instead."

    let between = BetweenDesign.create data.Spec data.Subjects
    let terms = terms data between
    let replicates = plan |> Option.map (bootstrap request.Factors terms)

    let effect (place: int) (term: Term) : MultivariateEffect =
        let factors = if term.IsWithin then Some request.Factors else None
        MultivariateEffect(term.Name, term.Effect, factors, replicates |> Option.map (Replicates.column place))

    MultivariateAnalysis(
        facts data between,
        data.Responses.Rows,
        data.Responses.Columns,
        Array.mapi effect terms,
        replicates,
        data.Warnings @ List.map uncentred between.Uncentred
    )
