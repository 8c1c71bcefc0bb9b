/// Boundaries, ridges, and likelihoods with no maximum.
module Core.Tests.HardFitTests

open System
open Xunit
open MixedModels
open MixedModels.Core

/// A balanced one-way layout, whose groups' means vary by `spread` errors.
let private oneWay spread (random: Random) =
    let effects = Array.init 8 (fun _ -> spread * Cases.normal random)
    let groups = Array.init 32 (fun row -> row / 4)
    let y = groups |> Array.map (fun group -> effects[group] + Cases.normal random)
    let means = Array.chunkBySize 4 y |> Array.map Array.average

    let within =
        Array.sum (y |> Array.mapi (fun row value -> pown (value - means[row / 4]) 2))

    let between = 4.0 * Array.sumBy (fun mean -> pown (mean - Array.average y) 2) means

    Cases.frame
        [ "g", Array.map float groups
          "k", Array.init 32 (fun row -> float (row % 4))
          "y", y ],
    between,
    within

let private without keep (frame: Frame) =
    let subjects, visits = Cases.numbers "subject" frame, Cases.numbers "visit" frame

    Frame.rows
        (Array.init frame.RowCount id
         |> Array.filter (fun row -> keep (int subjects[row]) (int visits[row])))
        frame

[<Fact>]
let ``a variance is the analysis of variance's, or exactly zero`` () =
    Cases.forRandom 30 (fun random ->
        let frame, between, within = oneWay 0.2 random

        let fitted, variance =
            Cases.fit "y ~ (1 | g)" frame, (between / 7.0 - within / 24.0) / 4.0

        Expect.allNear 1e-5 [ variance; within / 24.0 ] (Cases.estimates (Cases.fit "y ~ cs(k | g)" frame))
        Assert.True fitted.Converged

        if variance > 0.0 then
            Expect.allNear 1e-5 [ variance; within / 24.0 ] (Cases.estimates fitted)
            Assert.Empty fitted.Warnings
        else
            Assert.Equal(0.0, fitted.Estimates.Value[0].Value)
            Expect.near 1e-5 ((between + within) / 31.0) fitted.Estimates.Value[1].Value
            Assert.Equal<string>([ "boundary" ], Cases.codes fitted))

[<Theory>]
[<InlineData("(1 | g)", 1e3)>]
[<InlineData("(1 | g)", 1e6)>]
[<InlineData("cs(k | g)", 1e3)>]
[<InlineData("cs(k | g)", 1e4)>]
let ``variances of very different sizes are both found`` covariance spread =
    let frame, between, within = oneWay spread (Random 1)
    let fitted = Cases.fit ("y ~ " + covariance) frame
    Assert.Empty fitted.Warnings

    Expect.allNear
        1e-4
        [ 1.0; 1.0 ]
        (Array.map2 (/) (Cases.estimates fitted) [| (between / 7.0 - within / 24.0) / 4.0; within / 24.0 |])

/// On the boundary the slope by G must be positive semi-definite, and vanish along G itself.
[<Fact>]
let ``a singular G meets the conditions for a maximum`` () =
    Cases.forRandom 30 (fun random ->
        let frame = Cases.trial 10 random |> Cases.change "y" (fun _ -> Cases.normal random)
        let fitted = Cases.fit "y ~ time + (time + w | subject)" frame
        let slopes = fitted.Point.Gradient.Value

        let slope =
            Algebra.init 3 3 (fun i j -> slopes[Cells.at i j] / (if i = j then 1.0 else 2.0))

        let g = Marginal.workingMatrix fitted.Point.Theta fitted.Covariance.Random[0] 0
        Assert.True fitted.Converged
        Assert.True((fst (Algebra.eigen slope))[0] > -1e-3)
        Expect.allNear 1e-3 (Array.zeroCreate 9) (Algebra.times slope g).Data
        Assert.Equal((fst (Algebra.eigen g))[0] < 1e-12, List.contains "boundary" (Cases.codes fitted)))

[<Fact>]
let ``a patterned G reaches its boundary as an unstructured one does`` () =
    Cases.forRandom 12 (fun random ->
        let frame = Cases.trial 14 random |> Cases.change "y" (fun _ -> Cases.normal random)

        let fit structure =
            Cases.fit ("y ~ (0 + factor(period) | subject, cov = " + structure + ")") frame

        // With two effects, each pair of structures spans the same matrices.
        for structure, same in [ "toep", "ar1"; "cs", "ar1"; "hf", "us" ] do
            let walled, charted = fit structure, fit same
            Assert.True(walled.Converged && charted.Converged)
            Expect.near 1e-5 charted.Point.Deviance walled.Point.Deviance
            Assert.Equal(List.contains "boundary" (Cases.codes charted), List.contains "boundary" (Cases.codes walled)))

[<Fact>]
let ``a ridge is converged, and its parameters are named`` () =
    let flat (fitted: Fitted) =
        Assert.True fitted.Converged
        Assert.Contains("unidentified", Cases.codes fitted)

        fitted.Estimates.Value
        |> Array.filter _.IsUnidentified
        |> Array.map _.Parameter.Name

    let frame = Cases.trial 60 (Random 1)
    let apart = frame |> without (fun subject visit -> visit <> 3 * (subject % 2))
    Assert.Equal<string>([ "cov(0,3)" ], flat (Cases.fit "y ~ visit + us(visit | subject)" apart))

    Assert.Equal<string>(
        [ "var((Intercept))"; "cov" ],
        flat (Cases.fit "y ~ visit + (1 | subject) + cs(visit | subject)" frame)
    )

    Assert.Equal<string>([ "var((Intercept))" ], flat (Cases.fit "y ~ factor(centre) + (1 | centre)" frame))

    Assert.Equal<string>(
        [ "var((Intercept))" ],
        flat (Cases.fit "y ~ factor(centre) + (1 | centre) + ar1(visit | subject)" frame)
    )

[<Fact>]
let ``a likelihood with no maximum is reported as that`` () =
    let frame = Cases.trial 30 (Random 1)

    let changes =
        Array.map2
            (fun visit y -> if visit = 0.0 then 0.0 else y)
            (Cases.numbers "visit" frame)
            (Cases.numbers "y" frame)

    let fromBaseline = Frame.withColumn (Column.ofNumbers "y" changes) frame

    let constantWithin =
        Frame.withColumn (Column.ofNumbers "y" (Cases.numbers "baseline" frame)) frame

    for covariance, data in
        [ "us(visit | subject)", frame |> without (fun subject _ -> subject < 4)
          "us(visit | subject)", fromBaseline
          "diag(visit | subject)", fromBaseline
          "ar1h(visit | subject)", fromBaseline
          "(1 | subject)", constantWithin ] do
        let fitted = Cases.fit ("y ~ factor(visit) + " + covariance) data
        Assert.False(fitted.Converged, covariance)
        Assert.Equal<string>([ "no-maximum" ], Cases.codes fitted)

/// Each subject has two of three visits, whose correlations no one matrix can have.
[<Fact>]
let ``a whole covariance that is not positive definite is reported`` () =
    let random = Random 1

    let rows =
        [| for subject in 0..59 do
               let first, shared = subject % 3, Cases.normal random
               float subject, float first, shared + 0.3 * Cases.normal random
               float subject, float ((first + 1) % 3), -shared + 0.3 * Cases.normal random |]

    let subjects, visits, y = Array.unzip3 rows

    let fitted =
        Cases.fit "y ~ us(visit | subject)" (Cases.frame [ "subject", subjects; "visit", visits; "y", y ])

    Assert.True fitted.Converged
    Assert.Equal<string>([ "not-positive-definite" ], Cases.codes fitted)

[<Fact>]
let ``a fit falls back through its structures, and says why`` () =
    let few = Cases.trial 4 (Random 1)

    let spec =
        Formula.parse "y ~ factor(visit) + us(visit | subject)"
        |> Spec.withFallbacks [ Catalogue.find "ar1" []; Catalogue.find "cs" [] ]

    let fitted = Fitting.fit Settings.Default spec few
    Assert.Equal("ar1", fitted.Design.Residual.Structure.Name)
    Assert.Contains("no maximum", snd (List.exactlyOne fitted.Rejected))
    Assert.Equal<string>([ "fallback" ], Cases.codes fitted)
    Assert.Empty (Fitting.fit Settings.Default spec (Cases.trial 40 (Random 1))).Rejected

[<Fact>]
let ``an aliased column is dropped with a warning, and changes nothing else`` () =
    let frame = Cases.trial 30 (Random 1)
    let fitted = Cases.fit "y ~ visit + period + side + baseline + (1 | subject)" frame
    Assert.Equal<bool>([ false; false; false; true; false ], fitted.Aliased)
    Expect.allNear 1e-12 [ 0; -1; 2; 1; 0 ] fitted.NullSpace.Data
    Assert.Contains("'side'", (List.exactlyOne fitted.Warnings).Message)

    Expect.near
        1e-8
        (Cases.fit "y ~ visit + period + baseline + (1 | subject)" frame).Point.Deviance
        fitted.Point.Deviance

[<Fact>]
let ``a response that leaves nothing to estimate is refused`` () =
    let frame = Cases.trial 10 (Random 1)
    Expect.refusal [ "exactly" ] (fun () -> Cases.fit "visit ~ period + side + (1 | subject)" frame)
    Expect.refusal [ "too large" ] (fun () -> Cases.fit "y ~ (1 | subject)" (Cases.change "y" ((*) 1e200) frame))
    Expect.refusal [ "too small" ] (fun () -> Cases.fit "y ~ (1 | subject)" (Cases.change "y" ((*) 1e-200) frame))

    Expect.refusal [ "4 coefficients for 4 rows" ] (fun () ->
        Cases.fit "y ~ factor(visit)" (without (fun subject _ -> subject = 0) frame))

[<Fact>]
let ``a model with no fixed terms is fitted`` () =
    let frame = Cases.trial 10 (Random 1)

    Expect.allNear
        1e-6
        [ Cases.numbers "baseline" frame |> Array.averageBy (fun y -> y * y) ]
        (Cases.estimates (Cases.fit "baseline ~ 0" frame))

    for covariance in [ "(1 | subject)"; "ar1(visit | subject)"; "car1(time | subject)" ] do
        Assert.True (Cases.fit ("y ~ 0 + " + covariance) frame).Converged

/// Six visits, with three subjects leaving after each and so many staying to the end.
let private heavyDropout completers (random: Random) =
    let series =
        [| for subject in 0 .. completers + 14 ->
               Array.init (min 6 (6 - (subject - completers + 3) / 3)) (fun _ -> Cases.normal random)
               |> Array.scan (fun earlier shock -> 0.9 * earlier + shock) 0.0
               |> Array.tail |]

    let column value =
        series |> Array.mapi (fun subject -> Array.mapi (value subject)) |> Array.concat

    series,
    Cases.frame
        [ "subject", column (fun subject _ _ -> float subject)
          "visit", column (fun _ visit _ -> float visit)
          "y", column (fun _ _ y -> y) ]
    |> Fitting.fit
        Settings.Default
        (Formula.parse "y ~ factor(visit) + us(visit | subject)"
         |> Spec.withMethod Method.Ml)

/// Under monotone dropout the likelihood is that of each visit's regression on the earlier ones.
[<Fact>]
let ``heavy dropout reaches the closed form, with one degree of freedom left`` () =
    Cases.forRandom 20 (fun random ->
        let series, fitted = heavyDropout 7 random

        let deviance visit =
            let rows = series |> Array.filter (fun own -> own.Length > visit)

            let x =
                MathNet.Numerics.LinearAlgebra.CreateMatrix.DenseOfRowArrays
                    [| for own in rows -> Array.append [| 1.0 |] (Array.take visit own) |]

            let y =
                MathNet.Numerics.LinearAlgebra.CreateVector.Dense [| for own in rows -> own[visit] |]

            let e, n = y - x * x.QR().Solve y, float rows.Length
            n * (1.0 + log (Math.Tau * e.DotProduct e / n))

        Assert.True fitted.Converged
        Expect.near 1e-6 (List.sumBy deviance [ 0..5 ]) fitted.Point.Deviance)

[<Fact>]
let ``heavy dropout with no degree of freedom left has no maximum`` () =
    Cases.forRandom 5 (fun random -> Assert.Equal<string>([ "no-maximum" ], Cases.codes (snd (heavyDropout 6 random))))
