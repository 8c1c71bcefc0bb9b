module Core.Tests.ModifiedModelTests

open Xunit
open MixedModels
open MixedModels.Core
open MixedModels.Kernels
open Core.Tests.Repeated

let private spec method (formula: string) =
    Spec.withMethod method (Formula.parse formula)

let private modified method (factors: int) =
    spec method $"y ~ factor(arm) * factor(visit) + mmm(visit | subject, factors = {factors})"

let private methods = [ Method.Ml; Method.Reml ]

[<Fact>]
let ``with complete data the fit starts at the maximum`` () =
    for method, factors in List.allPairs methods [ 0; 1; 2 ] do
        let settings =
            { Settings.Default with
                MaxIterations = Some 1 }

        let data = trial 3 14 5
        let best = Fitting.fit Settings.Default (modified method factors) data
        let first = Fitting.fit settings (modified method factors) data
        Expect.near 1e-7 best.Point.Deviance first.History[0].Deviance

[<Fact>]
let ``with missing values, scoring and EM reach Newton's maximum, which with no factors is Huynh and Feldt's`` () =
    let data =
        trial 5 30 5 |> Frame.rows (Array.filter (fun row -> row % 7 <> 3) [| 0..149 |])

    let deviance algorithm model =
        let fitted =
            Fitting.fit
                { Settings.Default with
                    Algorithm = algorithm }
                model
                data

        Assert.True fitted.Converged
        fitted.Point.Deviance

    for method in methods do
        let huynhFeldt = spec method "y ~ factor(arm) * factor(visit) + hf(visit | subject)"
        Expect.near 1e-6 (deviance Algorithm.Auto huynhFeldt) (deviance Algorithm.Auto (modified method 0))

        for factors, algorithm in List.allPairs [ 0; 1 ] [ Algorithm.Scoring; Algorithm.EmScoring ] do
            let model = modified method factors
            Expect.near 1e-5 (deviance Algorithm.Newton model) (deviance algorithm model)

/// Theorem 3.3: the likelihood is that of the contrasts, times a factor that is the same for every structure.
[<Theory; InlineData 3; InlineData 4>]
let ``any structure over any contrasts costs what it costs on the contrasts alone`` (count: int) =
    let data = trial 6 40 5
    let y = Column.numbers (Frame.column "y" data)

    let differences =
        Algebra.init 5 count (fun i j ->
            if i = j + 1 then 1.0
            elif i = j then -1.0
            else 0.0)

    let contrasted =
        frame
            40
            count
            [ "visit", (fun _ j -> float j)
              "y", (fun subject j -> y[5 * subject + j + 1] - y[5 * subject + j]) ]

    let deviance structure table =
        let model = spec Method.Ml "y ~ factor(visit) + us(visit | subject)"
        let fitted = Fitting.fit Settings.Default (Spec.withStructure structure model) table
        Assert.True(fitted.Converged, structure.Name)
        fitted.Point.Deviance

    let rest =
        deviance Catalogue.unstructured data
        - deviance Catalogue.unstructured contrasted

    for name in
        [ "id"
          "diag"
          "cs"
          "csh"
          "ar1"
          "ar1h"
          "toep"
          "toeph"
          "ad"
          "adh"
          "hf"
          "fa1"
          "fa"
          "us" ] do
        let inner = Catalogue.find name []
        Expect.near 1e-5 (deviance inner contrasted + rest) (deviance (Modified.create (Some differences) inner) data)

[<Fact>]
let ``with no more subjects than visits, the full likelihood has no maximum and the fit says so`` () =
    for seed, (subjects, visits) in List.allPairs [ 1..5 ] [ 4, 4; 4, 5; 5, 5 ] do
        let model = spec Method.Ml "y ~ factor(visit) + mmm(visit | subject, factors = 1)"
        let fitted = Fitting.fit Settings.Default model (trial seed subjects visits)
        Assert.False fitted.Converged
        Assert.Contains("no-maximum", fitted.Warnings |> List.map _.Code)
