module Core.Tests.ParametricBootstrapTests

open System
open Xunit
open MixedModels
open MixedModels.Core
open Core.Tests.Studies

let private analysed fitted =
    Analysis.create InferenceSettings.Default fitted

[<Fact>]
let ``in a linear model, the limits are those of the normal and chi-square distributions`` () =
    let fitted = fit "distance ~ sex + offset(age)" (Repeated.read "growth")
    let rows = (Bootstrap.parameters (replicates 1999) (analysed fitted)).Intervals
    let sex, variance = rows[1], rows[2]
    let error = sqrt (variance.Estimate * (1.0 / 44.0 + 1.0 / 64.0))

    let quantile p =
        variance.Estimate * Distributions.chiSquareUpperQuantile 106.0 p / 106.0

    Assert.Equal<string>([ "(Intercept)"; "sexMale"; "var" ], rows |> Seq.map _.Name)
    Expect.allNear (0.2 * error) [ sex.Estimate - 1.96 * error; sex.Estimate + 1.96 * error ] [ sex.Lower; sex.Upper ]
    Expect.allNear (0.07 * error) [ 0.0; error ] [ sex.Bias; sex.StdError ]
    Expect.allNear (0.03 * variance.Estimate) [ quantile 0.975; quantile 0.025 ] [ variance.Lower; variance.Upper ]

[<Fact>]
let ``a mixed model's draws are centred on its estimates as reported`` () =
    let fitted = fit "Reaction ~ Days + (Days | Subject)" (Repeated.read "sleepstudy")
    let bootstrap = Bootstrap.parameters (replicates 400) (analysed fitted)

    Expect.allNear
        1e-9
        (fitted.Estimates.Value |> Array.map _.Value)
        (bootstrap.Intervals |> Seq.skip 2 |> Seq.map _.Estimate)

    Assert.Equal(0, bootstrap.Replicates.Failed)

    for row in bootstrap.Intervals do
        Expect.near (3.5 * row.StdError / 20.0) 0.0 row.Bias

[<Fact>]
let ``a variance's test on the boundary equals the exact F test of the one-way layout`` () =
    let data = planned "y ~ 1 + (1 | subject)" [ 0.25; 1.0 ] (twoArms 8 4) |> drawn
    let groups = Array.chunkBySize 4 (numbers "y" data)

    let variance values =
        pown (MonteCarlo.standardDeviation values) 2

    let f =
        4.0 * variance (Array.map Array.average groups)
        / Array.averageBy variance groups

    let comparison =
        Comparing.compare [ fit "y ~ 1" data; fit "y ~ 1 + (1 | subject)" data ]

    let test = (Bootstrap.likelihoodRatios (replicates 2000) comparison).Tests[0]
    Assert.InRange(f, 1.2, 4.0)
    Expect.near (3.5 * test.PValueError) (Distributions.fUpper 7.0 24.0 f) test.PValue
    Assert.True(test.Test.PValue > 1.5 * test.PValue && Double.IsNaN test.BartlettPValue)

[<Fact>]
let ``the bootstrap of two fits of mmm equals the closed form's`` () =
    let data = Repeated.trial 2 10 4

    let byMl formula =
        Fitting.fit Settings.Default (Spec.withMethod Method.Ml (Formula.parse formula)) data

    let comparison =
        Comparing.compare
            [ byMl "y ~ 1 + mmm(visit | subject)"
              byMl "y ~ factor(visit) + mmm(visit | subject)" ]

    let general = (Bootstrap.likelihoodRatios (replicates 400) comparison).Tests[0]

    let closed =
        Multivariate.analyse (Some(replicates 20_000)) (Repeated.request 1 [ "visit" ]) (Formula.parse "y ~ 1") data

    Assert.Equal(0, general.Replicates.Failed)
    Expect.near (3.5 * general.PValueError) closed["visit"].Modified.BootstrapPValue general.PValue

[<Fact>]
let ``models that are not nested get no p-value, and a fit that did not converge no bootstrap`` () =
    let data = Repeated.read "growth"

    let comparison =
        Comparing.compare
            [ fit "distance ~ age + cs(age | subject)" data
              fit "distance ~ age + ar1(age | subject)" data ]

    Assert.True(Double.IsNaN (Bootstrap.likelihoodRatios (replicates 10) comparison).Tests[0].PValue)

    let stopped =
        Fitting.fit
            { Settings.Default with
                MaxIterations = Some 0 }
            (Formula.parse "distance ~ age + ar1h(age | subject)")
            data

    Expect.refusal [ "did not converge" ] (fun () -> Bootstrap.parameters (replicates 10) (analysed stopped))
