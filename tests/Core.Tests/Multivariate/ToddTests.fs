module Core.Tests.ToddTests

open Xunit
open FsCheck
open FsCheck.Xunit
open MixedModels
open MixedModels.Core
open MixedModels.Kernels
open Core.Tests.Repeated

let private normals (stream: RandomStream) rows columns =
    Matrix(Array.init (rows * columns) (fun _ -> stream.Normal()), 0, rows, columns, columns)

[<Property(MaxTest = 60, Replay = "(1995,1)")>]
let ``the tests do not depend on which orthonormal contrasts are used`` (PositiveInt seed) =
    let stream = RandomStream(int64 seed, 1, 0)
    let visits, factors, width = 3 + seed % 5, seed % 3, 1 + seed % 2
    let errorDf = 3 + seed % 7
    let residual = Algebra.columnGram (normals stream errorDf visits)
    let between = normals stream width visits

    let _, rotation =
        Algebra.eigen (Algebra.rowGram (normals stream (visits - 1) (visits - 1)))

    let statistics (contrasts: Matrix) =
        let effect =
            { Subjects = errorDf + width
              ErrorDf = errorDf
              Residual = residual
              Between = between
              Within = contrasts
              Error = Algebra.sandwich (Algebra.transpose contrasts) residual
              Departure = Algebra.times between contrasts }

        [ for test in [ ModifiedTest.statistics; FactorAnalyticTest.statistics ] do
              let found = test factors effect |> Result.defaultWith failwith
              yield! [ found.LikelihoodRatio; found.Wald ] ]

    let helmert = Modified.helmert visits
    Expect.allNear 1e-7 (statistics helmert) (statistics (Algebra.times helmert rotation))

[<Theory>]
[<InlineData("mmm", 0); InlineData("mmm", 1); InlineData("mmm", 2); InlineData("fa1", 1); InlineData("fa1", 2)>]
let ``the closed forms equal the general fits`` (structure: string) (factors: int) =
    for seed in 1..3 do
        let data = trial seed 16 5

        let effect =
            (analyse factors "y ~ factor(arm)" [ "visit" ] data)["factor(arm):visit"]

        let test =
            if structure = "mmm" then
                effect.Modified
            else
                effect.FactorAnalytic

        let fit operator =
            let formula =
                $"y ~ factor(arm) {operator} factor(visit) + {structure}(visit | subject, factors = {factors})"

            Fitting.fit Settings.Default (Spec.withMethod Method.Ml (Formula.parse formula)) data

        let full = fit "*"
        let analysis = Analysis.create InferenceSettings.Default full

        let wald =
            Wald.test analysis (snd (Array.last (Hypotheses.ofTerms AnovaType.III analysis)))

        Expect.near 1e-5 test.LikelihoodRatio ((fit "+").Point.Deviance - full.Point.Deviance)
        Expect.near 1e-3 test.Wald (wald.FValue * float wald.NumDf)

let private bootstrapped (seed: int) factors count data =
    let plan =
        { Plan.Default with
            Count = count
            Seed = -int64 seed
            Threads = 1 }

    (Multivariate.analyse (Some plan) (request factors [ "visit" ]) (Formula.parse "y ~ 1") data)["visit"]

[<Fact>]
let ``the bootstrap gives the exact test where there is one`` () =
    let data = trial 4 6 4

    let spherical, unstructured =
        bootstrapped 1 0 20_000 data, bootstrapped 1 2 20_000 data

    Expect.near (4.0 * spherical.Modified.BootstrapError) spherical.Univariate.PValue spherical.Modified.BootstrapPValue

    Expect.near
        (4.0 * unstructured.Modified.BootstrapError)
        unstructured.Wilks.PValue
        unstructured.Modified.BootstrapPValue

    Expect.near 0.015 unstructured.Wilks.PValue unstructured.Modified.BartlettPValue
    Expect.near 1e-10 (-6.0 * log unstructured.Wilks.Statistic) unstructured.Modified.LikelihoodRatio

[<Fact>]
let ``at 5 subjects and 5 visits the test rejects a third of the time, and the corrected tests 5%`` () =
    let tests =
        Array.init 1000 (fun seed -> (bootstrapped (seed + 1) 2 39 (trial seed 5 5)).Modified)

    let size (pValue: FactorModelTest -> float) =
        (tests |> MonteCarlo.proportion (fun test -> pValue test <= 0.05)).Value

    Assert.InRange(size _.PValue, 0.28, 0.40)
    Assert.InRange(size _.BootstrapPValue, 0.025, 0.075)
    Assert.InRange(size _.BartlettPValue, 0.025, 0.08)

[<Fact>]
let ``where a factor can take up the misfit of the means, the closed form and the fit find the higher maximum`` () =
    let y =
        [| [| 1.4; 0.4; 0.4; 0.2; 1.1; 1.8; 2.2 |]
           [| 0.2; -0.6; 0.3; 1.1; 1.2; 1.3; 1.5 |]
           [| 0.5; 0.4; 0.1; 0.2; 1.5; 1.3; 2.0 |]
           [| -1.5; -0.7; -0.7; 2.4; 0.8; 3.2; -0.3 |]
           [| -1.9; -0.9; -1.2; 2.9; 0.6; 3.1; -0.7 |]
           [| 0.6; 0.9; 1.8; 0.8; 1.9; 1.0; 2.9 |]
           [| -1.7; 0.2; -0.2; 0.9; 1.0; 1.7; 1.0 |]
           [| -1.0; 0.9; 0.8; 1.2; 2.1; 0.4; 1.3 |]
           [| 0.8; 2.1; 1.6; 0.4; 2.5; 0.7; 3.0 |]
           [| -0.6; 0.9; 0.6; 0.5; 2.2; 1.4; 1.2 |]
           [| 0.3; 1.6; 1.7; -0.6; 2.0; 0.1; 2.6 |]
           [| -0.4; -1.2; -0.8; 2.9; 0.5; 4.9; 0.2 |] |]

    let data =
        frame
            12
            7
            [ "visit", (fun _ visit -> float visit)
              "y", (fun subject visit -> y[subject][visit]) ]

    let deviance means =
        let spec = Formula.parse $"y ~ {means} + fa1(visit | subject, factors = 3)"
        (Fitting.fit Settings.Default (Spec.withMethod Method.Ml spec) data).Point.Deviance

    // From the deviance profiled over the intercept, which has a second minimum of 170.55.
    let least = 166.794231058
    let test = (analyse 3 "y ~ 1" [ "visit" ] data).Effects[0].FactorAnalytic
    Expect.near 1e-5 least (deviance "1")
    Expect.near 1e-5 least (deviance "factor(visit)" + test.LikelihoodRatio)
