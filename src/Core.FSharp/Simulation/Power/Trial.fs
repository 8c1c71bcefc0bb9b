namespace MixedModels.Core

open MixedModels

/// A simulated trial of one size. A replicate gives each aim's outcome in turn.
[<NoEquality; NoComparison>]
type internal Trial =
    { Subjects: int
      Label: string
      Aims: Aim[]
      Warnings: Warning list
      Replicate: RandomStream -> float[] }

[<CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module internal Trial =
    let private requireResponse (truth: Truth) (spec: Spec) : Spec =
        let name (spec: Spec) : string =
            Printer.expression (Expression.bare spec.Response)

        if not (System.String.Equals(name spec, name truth.Spec, System.StringComparison.OrdinalIgnoreCase)) then
            Refuse.model
                $"The draws are of {name truth.Spec}, but {Formula.print spec} is a model of {name spec}. \
                  Give both one response."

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
                Aims.usualTests first
            else
                protocol.Tests

        let aims =
            tests
            |> List.map (Aims.create solution (Analysis.create protocol.Inference first))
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
                match Aims.outcome (fun formula -> snd reduced[formula] response) analysis aim with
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
