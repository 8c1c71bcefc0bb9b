module Core.Tests.ClassicalTests

open System
open Xunit
open MixedModels
open MixedModels.Core
open Core.Tests.Repeated

/// Three unequal arms, a covariate, and two within-subject factors.
let private crossed =
    frame
        17
        8
        [ "arm", (fun s _ -> float (s % 3))
          "x", (fun s _ -> float (s * s % 7 - 3))
          "phase", (fun _ v -> float (v / 4))
          "hour", (fun _ v -> float (v % 4))
          "y",
          (fun s v ->
              sin (float (pown (8 * s + v) 2)) * float (1 + v % 4)
              + float (s % 3 * (v % 4)) / 2.0) ]

let private crossedTests frame =
    analyse 1 "y ~ factor(arm) + x" [ "phase"; "hour" ] frame

let private figures (effect: MultivariateEffect) =
    [ for test in [ effect.Wilks; effect.Pillai; effect.HotellingLawley; effect.Roy ] do
          yield! [ test.Statistic; test.FValue; test.NumDf; test.DenDf ]
      yield! [ effect.Univariate.FValue; effect.Univariate.PValue ]
      for test in [ effect.GreenhouseGeisser; effect.HuynhFeldt ] do
          yield! [ test.Epsilon; test.PValue ]
      yield! [ effect.Mauchly.Statistic; effect.Mauchly.PValue ] ]

[<Fact>]
let ``every test equals that of R's car::Anova`` () =
    let expected =
        [ [ 0.323819644063; 2.77680369032; 6.0; 22.0 ]
          [ 0.687183587268; 2.09376903154; 6.0; 24.0 ]
          [ 2.05415927292; 3.42359878821; 6.0; 20.0 ]
          [ 2.03748206831; 8.14992827322; 3.0; 12.0 ]
          [ 2.2197285939; 0.061495369088 ]
          [ 0.727507506523; 0.087296974344; 0.879912941059; 0.0716536787179 ]
          [ 0.362948071705; 0.0371545809999 ] ]

    let tests = crossedTests crossed
    Expect.allNear 1e-9 (List.concat expected) (figures tests["hour:factor(arm)"])
    Expect.near 1e-10 0.197043848539 tests["x:phase:hour"].Wilks.FValue
    Expect.near 1e-10 0.014081162902 tests["x:phase:hour"].Mauchly.PValue

[<Fact>]
let ``terms come in car's order, and only those within subjects have corrections`` () =
    let effects = (analyse 1 "y ~ x" [ "phase"; "hour" ] crossed).Effects

    Assert.Equal<string>(
        [ "x"; "phase"; "x:phase"; "hour"; "x:hour"; "phase:hour"; "x:phase:hour" ],
        effects |> Seq.map _.Term
    )

    Assert.Null effects[0].GreenhouseGeisser
    Assert.Null effects[0].Modified
    Assert.Null effects[1].Mauchly
    Expect.near 1e-12 1.0 effects[1].HuynhFeldt.Epsilon

[<Fact>]
let ``row order, units and huge differences between subjects change nothing`` () =
    let subjects = Column.numbers (Frame.column "subject" crossed)

    let y =
        Column.numbers (Frame.column "y" crossed)
        |> Array.mapi (fun row y -> 1e-9 * (y + 1e7 * sin subjects[row]))

    let changed =
        Frame.withColumn (Column.ofNumbers "y" y) crossed
        |> Frame.rows (Array.init 136 (fun row -> row * 37 % 136))

    let hour (tests: MultivariateAnalysis) =
        figures tests["factor(arm):hour"] @ [ tests["hour"].Modified.LikelihoodRatio ]

    Expect.allNear 1e-6 (hour (crossedTests crossed)) (hour (crossedTests changed))

[<Fact>]
let ``with no more subjects than visits, the tests that need more are marked and Todd's remain`` () =
    let tests = analyse 2 "y ~ 1" [ "visit" ] (trial 1 5 7)
    let effect = tests["visit"]
    Assert.Equal("too few subjects: it needs 7", effect.Wilks.Unavailable)
    Assert.True(Double.IsNaN effect.Pillai.PValue && Double.IsNaN effect.Mauchly.PValue)
    Assert.InRange(effect.Modified.PValue, 1e-6, 1.0)
    Assert.InRange(effect.GreenhouseGeisser.PValue, 1e-6, 1.0)
    Assert.Contains("n/a for visit (Wilks, Pillai, Hotelling-Lawley, Roy, Mauchly)", tests.ToText())

    Assert.Equal(
        "too few subjects: it needs 6",
        (analyse 4 "y ~ 1" [ "visit" ] (trial 1 5 7)).Effects[0].Modified.Unavailable
    )

[<Fact>]
let ``parallel profiles leave no variance, and give no test of rounding errors`` () =
    let data =
        frame
            9
            4
            [ "visit", (fun _ v -> float v)
              "y", (fun s v -> 0.1 * float (s * s) + 0.7 * float v) ]

    let effect = (analyse 1 "y ~ 1" [ "visit" ] data).Effects[0]

    for reason in
        [ effect.Wilks.Unavailable
          effect.Univariate.Unavailable
          effect.Modified.Unavailable
          effect.FactorAnalytic.Unavailable ] do
        Assert.Contains("no residual variance", reason)

[<Fact>]
let ``an uncentred covariate is warned of`` () =
    let codes formula =
        (analyse 1 formula [ "phase"; "hour" ] crossed).Warnings |> Seq.map _.Code

    Assert.Equal<string>([ "uncentred-covariate" ], codes "y ~ arm")
    Assert.Empty(codes "y ~ scale(arm)")

[<Fact>]
let ``incomplete subjects are refused, with a formula that fits them`` () =
    let short = Frame.rows [| 1..135 |] crossed

    for formula, within, data in
        [ "distance ~ sex", [ "age" ], read "growth-incomplete"
          "y ~ 1", [ "phase"; "hour" ], short ] do
        let error =
            Assert.Throws<InputException>(fun () -> analyse 1 formula within data |> ignore)

        let offered = error.Message.Split("formula: ")[1]
        Assert.Contains("mmm(", offered)
        Assert.True (Fitting.fit Settings.Default (Formula.parse offered) data).Converged

[<Fact>]
let ``designs that the tests do not fit are refused`` () =
    let refused words formula within =
        Expect.refusal words (fun () -> analyse 1 formula within crossed)

    refused [ "two rows"; "within-subject factor" ] "y ~ 1" [ "hour" ]
    refused [ "'hour' is a between-subject term" ] "y ~ hour" [ "phase"; "hour" ]
    refused [ "one role" ] "y ~ 1" [ "hour"; "hour" ]
    refused [ "I(2 * x)"; "cannot be told" ] "y ~ x + I(2 * x)" [ "phase"; "hour" ]
    refused [ "no random term" ] "y ~ (1 | subject)" [ "phase"; "hour" ]
    refused [ "Did you mean 'hour'" ] "y ~ 1" [ "huor" ]
    refused [ "within-subject factor" ] "y ~ 1" []
    Expect.refusal [ "0 or more" ] (fun () -> analyse -1 "y ~ 1" [ "phase"; "hour" ] crossed)
