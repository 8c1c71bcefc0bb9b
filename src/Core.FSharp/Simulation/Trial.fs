namespace MixedModels.Core

open MixedModels

/// How each simulated data set is analysed.
[<NoEquality; NoComparison>]
type internal Protocol =
    {
        /// The model that is fitted, where it is not the truth's.
        Analysis: (Spec * Settings) option
        Inference: InferenceSettings
        /// With none, every coefficient is tested, and every term that has several.
        Tests: PlannedTest list
        Alpha: float
    }

    static member Default: Protocol =
        { Analysis = None
          Inference = InferenceSettings.Default
          Tests = []
          Alpha = 0.05 }

/// A test, with what the truth says of it.
[<NoEquality; NoComparison>]
type internal Aim =
    {
        Test: PlannedTest
        /// NaN where the test is of several things, or the analysis cannot give the true means.
        TrueValue: float
        NullHolds: bool
    }

/// A simulated trial of one size. A replicate gives `Trial.Width` numbers for each aim.
[<NoEquality; NoComparison>]
type internal Trial =
    { Subjects: int
      Label: string
      Aims: Aim[]
      Warnings: Warning list
      Replicate: RandomStream -> float[] }

    /// The p-value, the estimate, its standard error, and 1 if the limits cover the true value.
    static member Width: int = 4

[<CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module internal Trial =
    let check (protocol: Protocol) : unit =
        if not (protocol.Alpha > 0.0 && protocol.Alpha < 1.0) then
            Refuse.model
                $"The tests' level is {Label.ofNumber protocol.Alpha}, but it must lie between 0 and 1. For 5%%, give 0.05."

        for test in protocol.Tests do
            let spec = test.Spec
            let isOfOne = not (spec.Tested.IsTerm || spec.Tested.IsLikelihoodRatio)

            if not (spec.At.IsEmpty || spec.Tested.IsDifference) then
                Refuse.model
                    $"'{test}' is not a difference of means, so it cannot be taken at a value. Test a difference."

            if not (System.Double.IsFinite spec.Null) then
                Refuse.model $"The null value of '{test}' must be a finite number."

            if
                (Tuning.defined spec.Alternative <> Alternative.TwoSided || spec.Null <> 0.0)
                && not isOfOne
            then
                Refuse.model
                    $"'{test}' is not a t test, so it has no null value or side. Test a coefficient or a difference."

    let private term (name: string) (analysis: Analysis) : Combination[] =
        let terms = Hypotheses.ofTerms AnovaType.III analysis

        match terms |> Array.tryFind (fun (other, _) -> Spelling.isSameTerm name other) with
        | Some(_, rows) -> rows
        | None -> Refuse.model $"The analysis has no term '{name}'. {Spelling.suggest name (Array.map fst terms)}"

    let private coefficient (name: string) (fitted: Fitted) : Combination =
        let names = fitted.Design.Fixed.Names

        if not (Array.contains name names) then
            Refuse.model $"The analysis has no coefficient '{name}'. {Spelling.suggest name names}"

        Combination.ofWeights (names |> Array.map (fun other -> if other = name then 1.0 else 0.0))

    let private meanAt (at: (string * string) list) (fitted: Fitted) : Combination =
        let request =
            List.fold
                (fun request (column, value) -> MeansRequest.at column [ value ] request)
                (MeansRequest.create "1")
                at

        (MeanGrid.create request fitted).Combinations[0]

    /// What the test is of. A likelihood ratio is of no combination.
    let private combinations (spec: TestSpec) (analysis: Analysis) : Combination[] =
        match spec.Tested with
        | Tested.Coefficient name -> [| coefficient name analysis.Fitted |]
        | Tested.Contrast text ->
            match (Equations.parseAll analysis.Fitted.Design.Fixed.Names [ text ])[0] with
            | { Null = None; Combination = row } -> [| row |]
            | _ -> Refuse.model $"Give the null value of '{text}' apart from the contrast (--null)."
        | Tested.Term name -> term name analysis
        | Tested.Difference(factor, level, control) ->
            let mean (value: string) : Combination =
                meanAt (spec.At @ [ factor, value ]) analysis.Fitted

            [| Combination.difference (mean level) (mean control) |]
        | Tested.LikelihoodRatio _ -> [||]

    let private aim (truth: Projection.Solution) (probe: Analysis) (test: PlannedTest) : Aim =
        let spec = test.Spec

        // Differences that cancel but for rounding count as none.
        let beyondNull (row: Combination) : float =
            let parts =
                Array.append (Array.map2 (*) row.Weights truth.Beta) [| row.Shift; -spec.Null |]

            if abs (Array.sum parts) <= 1e-9 * Array.sumBy abs parts then
                0.0
            else
                Array.sum parts

        let excesses = combinations spec probe |> Array.map beyondNull

        let holds (excess: float) : bool =
            excess = 0.0
            || (spec.Alternative = Alternative.Greater && excess < 0.0)
            || (spec.Alternative = Alternative.Less && excess > 0.0)

        let isKnown = truth.IsExact && excesses.Length > 0

        { Test = test
          TrueValue =
            if isKnown && not spec.Tested.IsTerm then
                spec.Null + excesses[0]
            else
                nan
          NullHolds = isKnown && Array.forall holds excesses }

    let private usualTests (probe: Fitted) : PlannedTest list =
        [ for name, isAliased in Array.zip probe.Design.Fixed.Names probe.Aliased do
              if not isAliased then
                  PlannedTest.Coefficient name

          for term in probe.Design.Encoding.Terms do
              if term.Width > 1 then
                  PlannedTest.Term term.Name ]

    let private outcome (reduced: string -> Fitted) (analysis: Analysis) (aim: Aim) : float[] =
        let spec = aim.Test.Spec

        match spec.Tested, combinations spec analysis with
        | Tested.LikelihoodRatio formula, _ ->
            [| (Comparing.compare [ reduced formula; analysis.Fitted ]).Tests[0].PValue
               nan
               nan
               nan |]
        | Tested.Term _, rows -> [| (Wald.test analysis rows).PValue; nan; nan; nan |]
        | tested, rows ->
            // As in the table of coefficients, one that is aliased with later ones is still tested.
            let create =
                if tested.IsCoefficient then
                    TTest.unchecked
                else
                    TTest.create

            let test = create analysis spec.Null spec.Alternative rows[0]
            let covers = test.Limit -1.0 <= aim.TrueValue && aim.TrueValue <= test.Limit 1.0

            let coverage =
                if System.Double.IsNaN aim.TrueValue then nan
                elif covers then 1.0
                else 0.0

            [| test.PValue.Value; test.Estimate; test.StdError; coverage |]

    let private requireResponse (truth: Truth) (spec: Spec) : Spec =
        let name (spec: Spec) : string =
            Printer.expression (Expression.bare spec.Response)

        if not (System.String.Equals(name spec, name truth.Spec, System.StringComparison.OrdinalIgnoreCase)) then
            Refuse.model
                $"The draws are of {name truth.Spec}, but {Formula.print spec} is a model of {name spec}. Give both one response."

        Truth.onDrawnScale truth.Design.ResponseName spec

    /// A fit to complete data that no seed changes. It shows what the tests refer to, and lends its design to the
    /// replicates. A model that no such draw can be fitted by is refused here, once.
    let private probe (fit: float[] -> Fitted) (drawing: Drawing) : Fitted =
        let rec attempt (number: int) : Fitted =
            try
                fit (drawing.Complete(RandomStream(0L, -number, 0)))
            with :? ModelException when number < 5 ->
                attempt (number + 1)

        attempt 1

    let create (plan: Plan) (protocol: Protocol) (truth: Truth) : Trial =
        let given, chosen = defaultArg protocol.Analysis (truth.Spec, truth.Settings)
        let spec, settings = requireResponse truth given, Refitting.settings plan chosen
        Choices.check spec.Method protocol.Inference

        let smaller =
            Map
                [ for test in protocol.Tests do
                      match test.Spec.Tested with
                      | Tested.LikelihoodRatio formula ->
                          let terms = requireResponse truth (Formula.parse formula)

                          formula,
                          { spec with
                              Fixed = terms.Fixed
                              Offsets = terms.Offsets
                              Random = terms.Random
                              Residual = terms.Residual
                              Fallbacks = []
                              Wording = terms.Wording }
                      | _ -> () ]

        let drawing = Drawing.create (spec :: List.ofSeq smaller.Values) truth

        let fit (model: Spec) (response: float[]) : Fitted =
            Fitting.fit settings model (Frame.withColumn (Column.ofNumbers drawing.Response response) drawing.Frame)

        /// The model's probe, and its fit to a replicate, which reuses the probe's design if the rows cannot change.
        let prepare (model: Spec) : Fitted * (float[] -> Fitted) =
            let first = probe (fit model) drawing

            if Missingness.deletes truth.Dropout || not model.Fallbacks.IsEmpty then
                first, fit model >> Refitting.converged
            else
                first, Selection.values first.Design.Rows >> Refitting.refit plan first

        let first, refit = prepare spec
        let reduced = smaller |> Map.map (fun _ -> prepare)

        for KeyValue(formula, (other, _)) in reduced do
            let test = (Comparing.compare [ other; first ]).Tests[0]

            if System.Double.IsNaN test.PValue || test.Smaller.Fitted <> other then
                Refuse.model $"{formula} is not nested in the analysis, {Formula.print given}. Give a smaller model."

        let solution =
            Projection.solve first.Design (Selection.values first.Design.Rows drawing.Means)

        let tests =
            if protocol.Tests.IsEmpty then
                usualTests first
            else
                protocol.Tests

        let aims =
            tests
            |> List.map (aim solution (Analysis.create protocol.Inference first))
            |> List.toArray

        let replicate (stream: RandomStream) : float[] =
            let response = drawing.Observed stream
            let fitted = refit response

            if
                fitted.Design.Fixed.Names <> first.Design.Fixed.Names
                || fitted.Aliased <> first.Aliased
            then
                Refuse.model "Dropout left a level, or a combination of levels, with no values."

            let analysis = Analysis.create protocol.Inference fitted

            aims
            |> Array.collect (fun aim ->
                match outcome (fun formula -> snd reduced[formula] response) analysis aim with
                | numbers when System.Double.IsNaN numbers[0] ->
                    Refuse.model $"'{aim.Test}' cannot be estimated or has no df."
                | numbers -> numbers)

        { Subjects = truth.Subjects
          Label = "size " + string truth.Subjects
          Aims = aims
          Warnings =
            [ yield! first.Design.Warnings
              if not solution.IsExact then
                  Warning(
                      "misspecified-mean",
                      "The analysis's fixed terms cannot give the true means, so its estimates have no true values."
                  ) ]
          Replicate = replicate }
