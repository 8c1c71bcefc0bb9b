module Core.Tests.AlgorithmTests

open Xunit
open MixedModels
open MixedModels.Core

let private by algorithm acceleration =
    { Settings.Default with
        Algorithm = algorithm
        Acceleration = acceleration }

let private growth settings method covariance =
    Cases.fitWith settings method ("distance ~ sex * age + " + covariance) (Cases.data "growth-incomplete")

let private deviances (fitted: Fitted) = fitted.History |> Array.map _.Deviance

let models =
    Cases.rows (
        Cases.structures
        @ [ "(time | subject)"
            "(time || subject)"
            "(1 | subject, by = arm)"
            "(1 | centre/subject)"
            "(1 | centre) + us(visit | subject)" ]
    )

/// EM cannot reach a boundary in any number of steps, so it is held to the maxima inside.
[<Theory; MemberData(nameof models)>]
let ``each algorithm climbs to the same maximum`` model =
    Cases.forRandom 2 (fun random ->
        let design = Designer.build (Cases.anySpec random model) (Cases.trial 80 random)

        let best, likelihood =
            Fitting.ofDesign Settings.Default design, Likelihood.create 1 design

        let isInside = not (List.contains "boundary" (Cases.codes best))
        Assert.True best.Converged

        [ by Algorithm.Newton Acceleration.None
          by Algorithm.Scoring Acceleration.None
          if isInside && likelihood.SharedVisits.Value.IsSome then
              by Algorithm.EmScoring Acceleration.None
          if isInside && EmSteps.applies (Region.all likelihood.Model) then
              for acceleration in [ Acceleration.None; Acceleration.Aitken; Acceleration.ScalarAitken ] do
                  by Algorithm.Em acceleration ]
        |> List.iter (fun settings ->
            let fitted = Fitting.ofDesign settings design
            Assert.True(fitted.Converged, string settings.Algorithm)
            Expect.near 1e-6 best.Point.Deviance fitted.Point.Deviance
            Assert.All(Array.pairwise (deviances fitted), fun (before, after) -> Assert.True(after <= before + 1e-9))))

/// The values come from the papers' formulas, with full matrices.
[<Fact>]
let ``the steps are the papers' own`` () =
    let twoSteps algorithm method covariance (start: float list) =
        let settings =
            { by algorithm Acceleration.None with
                Start = Some(Array.ofList start)
                MaxIterations = Some 2 }

        let fitted = growth settings method covariance
        Assert.Equal<string>([ "not-converged" ], Cases.codes fitted)
        deviances fitted

    twoSteps Algorithm.Em Method.Ml "(age | subject)" [ 2; 0; 0.1; 3 ]
    |> Expect.allNear 1e-6 [ 427.408381; 404.577105; 402.880981 ]

    twoSteps Algorithm.Scoring Method.Ml "toep(age | subject)" [ 4; 1; 1; 1 ]
    |> Expect.allNear 1e-6 [ 414.427216; 398.566861; 398.107556 ]

    twoSteps Algorithm.Em Method.Reml "us(age | subject)" [ 4; 1; 4; 1; 1; 4; 1; 1; 1; 4 ]
    |> Expect.allNear 1e-6 [ 419.963693; 398.615743; 397.966442 ]

    twoSteps Algorithm.EmScoring Method.Reml "toep(age | subject)" [ 4; 1; 1; 1 ]
    |> Expect.allNear 1e-6 [ 419.963693; 404.155268; 402.634125 ]

[<Fact>]
let ``Aitken's acceleration saves most of EM's steps`` () =
    let steps acceleration =
        let fitted =
            growth
                { by Algorithm.Em acceleration with
                    Start = Some [| 2; 0; 0.1; 3 |] }
                Method.Reml
                "(age | subject)"

        Assert.True fitted.Converged
        fitted.History.Length

    Assert.True(3 * steps Acceleration.Aitken < steps Acceleration.None)
    Assert.True(2 * steps Acceleration.ScalarAitken < steps Acceleration.None)

[<Fact>]
let ``EM's rate is the ratio of its errors`` () =
    let fitted =
        growth (by Algorithm.Em Acceleration.None) Method.Reml "(age | subject)"

    let errors =
        deviances fitted |> Array.map (fun deviance -> deviance - fitted.Point.Deviance)

    let middle = errors.Length / 2
    Expect.near 5e-3 (sqrt (errors[middle + 1] / errors[middle])) fitted.Rate

[<Fact>]
let ``EM's small steps towards a boundary are not taken for convergence`` () =
    let frame =
        Cases.frame [ "g", [| 1; 1; 2; 2; 3; 3 |]; "y", [| 1; 5; 2; 4.5; 0; 6 |] ]

    let fitted =
        Cases.fitWith
            { by Algorithm.Em Acceleration.None with
                MaxIterations = Some 2000 }
            Method.Reml
            "y ~ (1 | g)"
            frame

    Assert.Equal<string>([ "not-converged"; "slow-em" ], Cases.codes fitted)

[<Fact>]
let ``an algorithm that does not apply names one that does`` () =
    let run settings covariance () =
        Fitting.fit settings (Cases.spec Method.Reml covariance) (Cases.trial 40 (System.Random 1))

    Expect.refusal [ "em-scoring" ] (run (by Algorithm.Em Acceleration.None) "toep(visit | subject)")
    Expect.refusal [ "em or auto" ] (run (by Algorithm.EmScoring Acceleration.None) "(time | subject)")
    Expect.refusal [ "Aitken"; "em" ] (run (by Algorithm.Newton Acceleration.Aitken) "(time | subject)")

[<Fact>]
let ``a start that is not valid is refused`` () =
    let from start covariance () =
        growth
            { Settings.Default with
                Start = Some start }
            Method.Reml
            covariance

    Expect.refusal [ "2 covariance parameters"; "'var', 'rho'" ] (from [| 1 |] "ar1(age | subject)")
    Expect.refusal [ "'rho'"; "-1 to 1" ] (from [| 1; 2 |] "ar1(age | subject)")
    Expect.refusal [ "random effects of 'subject'"; "not positive definite" ] (from [| 1; 5; 1; 1 |] "(age | subject)")

    Expect.refusal [ "EM"; "zero" ] (fun () ->
        growth
            { by Algorithm.Em Acceleration.None with
                Start = Some [| 0; 3 |] }
            Method.Reml
            "(1 | subject)")

[<Fact>]
let ``a start on the boundary is left for the maximum inside`` () =
    for algorithm in [ Algorithm.Auto; Algorithm.Newton; Algorithm.Scoring ] do
        let fitted =
            growth
                { by algorithm Acceleration.None with
                    Start = Some [| 0; 0; 0; 3 |] }
                Method.Reml
                "(age | subject)"

        Expect.near 1e-6 404.864733 fitted.Point.Deviance
