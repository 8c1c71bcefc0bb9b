module FrameTests

open System
open System.IO
open Deedle
open Xunit
open MixedModels
open MixedModels.FSharp

let private path =
    Path.Combine(AppContext.BaseDirectory, "data", "growth-incomplete.csv")

let private formula = "distance ~ sex * age + (age | subject)"

/// Keyed by child and age, and in another order than the file.
let private growth () =
    Frame.ReadCsv path
    |> Frame.indexRowsUsing (fun row -> row.GetAs<string> "subject", row.GetAs<int> "age")
    |> Frame.sortRowsByKey

let private fitted () =
    Model.formula formula |> Frames.fit (growth ()) |> Result.orRaise

[<Fact>]
let ``a frame gives the same fit as its file`` () =
    let expected = MixedModel.Formula(formula).Fit(Table.Read path)

    for actual in [ fitted (); MixedModel.Formula(formula).Fit(growth ()) ] do
        Assert.Equal(99, actual.Fit.Observations)
        Assert.Equal(expected.Deviance, actual.Fit.Deviance, 1e-8)

[<Fact>]
let ``residuals and predictions lie on the frame's keys`` () =
    let frame, result = growth (), fitted ()
    let beta = (Frames.ofCoefficients result.Fit.Coefficients)?Estimate
    let girl = beta["(Intercept)"] + 12.0 * beta["age"]
    Assert.Equal(girl, result.MarginalFitted[("F03", 12)], 1e-9)
    Assert.Equal(frame?distance.[("F03", 12)] - girl, result.MarginalResiduals[("F03", 12)], 1e-9)
    Assert.False(result.NormalisedResiduals.TryGet(("M02", 10)).HasValue)

    let gaps = frame?distance - result.ConditionalFitted - result.ConditionalResiduals
    Assert.Equal(99, gaps.ValueCount)
    Assert.All(gaps.Values, fun gap -> Assert.Equal(0.0, gap, 1e-9))

    let later = frame |> Frame.filterRows (fun (_, age) _ -> age = 12)
    let predictions = Frames.predict later result.Fit |> Result.orRaise
    Assert.Equal<string * int>(later.RowKeys, predictions.Conditional.Keys)
    Assert.Equal(girl, predictions.Marginal[("F03", 12)], 1e-9)
    Assert.Equal(result.ConditionalFitted[("F03", 12)], predictions.ToFrame()?Conditional.[("F03", 12)], 1e-9)

[<Fact>]
let ``results come out as frames`` () =
    let fit = fitted().Fit
    let g, means = fit.RandomCovariance[0].Covariance, fit.Means "sex"
    Assert.Equal(g["age", "(Intercept)"], g.ToFrame().GetColumn<float>("(Intercept)").Get "age")
    Assert.Equal<string>([ "Female"; "Male" ], means.ToFrame().GetColumn<string>("sex").Values)
    Assert.Equal(means[1].Estimate, means.ToFrame()?Estimate.[1])
    Assert.Equal((means.Pairs()[0]).PValue, means.Pairs().ToFrame()?PValue.[0])
    Assert.Equal<float>(fit.RandomEffects() |> Seq.map _.Estimate, fit.RandomEffects().ToFrame()?Estimate.Values)
    Assert.Equal(fit.Coefficients[2].Estimate, fit.Coefficients.ToReport().Tables[0].ToFrame()?Estimate.[2])

[<Fact>]
let ``a fault in a frame is an error`` () =
    match Model.formula "distanc ~ age" |> Frames.fit (growth ()) with
    | Result.Error(BadInput message) -> Assert.Contains("'distance'", message)
    | other -> Assert.Fail(string other)
