/// The F# API of the multivariate tests and of simulation.
module Core.Tests.SimulationPipelineTests

open Xunit
open MixedModels
open MixedModels.FSharp

let private growth = Table(Repeated.read "growth")

let private scenario =
    StudyLayout.create "subject" 30
    |> StudyLayout.between "arm" [ "placebo"; "drug" ]
    |> StudyLayout.within "visit" [ "1"; "2"; "3" ]
    |> StudyLayout.withMeans [ 0; 0; 0; 0; 1; 2 ]
    |> Scenario.ofLayout (Model.formula "y ~ arm * visit + cs(visit | subject)") [ 1.0; 1.0 ]

[<Fact>]
let ``a multivariate analysis takes its choices`` () =
    let tests =
        Multivariate.create "subject" [ "age" ]
        |> Multivariate.withFactors 0
        |> Multivariate.withBootstrap (Replicates.create 99 |> Replicates.withSeed 7L)
        |> Multivariate.run (Model.formula "distance ~ sex") growth
        |> Result.orRaise

    Expect.near 1e-8 7.31133503254 tests["sex:age"].Modified.LikelihoodRatio
    Assert.Equal((7L, 99), (tests.Replicates.Seed, tests.Replicates.Count))

[<Fact>]
let ``a power study takes its choices`` () =
    let test =
        PlannedTest.difference "arm" "drug" "placebo"
        |> PlannedTest.at "visit" "3"
        |> PlannedTest.against 0.5 Alternative.Greater

    let curve =
        Power.create [ test ] (Replicates.create 10)
        |> Power.withAlpha 0.025
        |> Power.withDf DfMethod.KenwardRoger
        |> Power.withAnalysis (Model.formula "y ~ arm * factor(visit) + us(visit | subject)")
        |> Power.curve
            [ 40; 20 ]
            (scenario
             |> Scenario.withDropout (Dropout.create [ 0.1 ] |> Dropout.withOddsRatio 2.0))
        |> Result.orRaise

    Assert.Equal<int>([ 20; 40 ], curve.Points |> Seq.map _.Subjects)
    Expect.near 1e-12 2.0 curve.Points[0].TrueValue

    for words in
        [ "drug - placebo at visit 3 > 0.5"
          "0.025"
          "Kenward-Roger"
          "us(visit | subject)"
          "odds times 2" ] do
        Assert.Contains(words, curve.ToText())

[<Fact>]
let ``a fault in a scenario shows when it is used`` () =
    let faulty = scenario |> Scenario.withCoefficient "dose" 1.0
    Assert.StartsWith("Not valid", string faulty)

    match Scenario.draw (Replicates.create 1) faulty with
    | Error(BadModel message) -> Assert.Contains("no coefficient 'dose'", message)
    | other -> Assert.Fail $"{other}"

[<Fact>]
let ``any statistic can be bootstrapped`` () =
    let fit =
        Model.formula "distance ~ age + (1 | subject)"
        |> Model.fit growth
        |> Result.orRaise

    let replicates = Replicates.create 20

    let doubled =
        Bootstrap.statistics [ "twice", fun fit -> 2.0 * fit.Coefficients[1].Estimate ] replicates fit
        |> Result.orRaise

    let plain = Bootstrap.parameters replicates fit |> Result.orRaise
    Expect.allNear 1e-12 (plain.Intervals[1].Draws |> Seq.map ((*) 2.0)) doubled.Intervals[0].Draws
    Assert.Equal("few-replicates", doubled.Warnings[0].Code)
