module Core.Tests.Inference.HypothesisTests

open FsCheck.Xunit
open Xunit
open Core.Tests
open Core.Tests.Inference.Trials
open MixedModels
open MixedModels.Core

let private same (expected: FTest) (actual: FTest) =
    Assert.Equal(expected.NumDf, actual.NumDf)
    close 1e-4 expected.FValue actual.FValue
    close 1e-4 expected.DenDf actual.DenDf

let private sorted kind analysis =
    FTests.anova kind analysis
    |> Seq.sortBy (fun test -> test.Term.Split ':' |> Array.sort |> List.ofArray)
    |> List.ofSeq

[<Property(MaxTest = 12, Replay = "2,3")>]
let ``types II and III depend on neither reference levels nor the order of terms``
    (seed: int)
    (arm: uint8)
    (visit: uint8)
    (hasEmptyCell: bool)
    =
    let frame =
        simulate seed 30 0.1
        |> change "y" (fun row y -> if hasEmptyCell && row % 12 = 3 then nan else y)

    let references =
        Spec.withReference "arm" [| "A"; "B"; "C" |].[int arm % 3]
        >> Spec.withReference "visit" $"V{int visit % 4 + 1}"

    let first = fit "y ~ arm * visit + arm * base + sex + ar1h(visit | id)" frame

    let second =
        fitWith references "y ~ sex + base * arm + visit * arm + ar1h(visit | id)" frame

    for kind in [ AnovaType.II; AnovaType.III ] do
        List.iter2 same (sorted kind (kenwardRoger first)) (sorted kind (kenwardRoger second))

[<Fact>]
let ``Satterthwaite's df of a term do not depend on reference levels`` () =
    let formula = "y ~ arm * visit + us(visit | id)"

    let moved =
        fitWith (Spec.withReference "arm" "C" >> Spec.withReference "visit" "V3") formula incomplete

    for kind in [ AnovaType.I; AnovaType.II; AnovaType.III ] do
        List.iter2 same (sorted kind (fit formula incomplete)) (sorted kind moved)

[<Fact>]
let ``a term that no other contains has one test in types II and III`` () =
    // lmerTest gives these for both types.
    let curves =
        fit "distance ~ sex * ns(age, 2) + (age | subject)" growth
        |> termTest AnovaType.II "sex:ns(age, 2)"

    close 1e-6 2.9057248 curves.FValue
    close 1e-6 64.231594 curves.DenDf

    for frame in [ incomplete; emptyCell ] do
        let analysis = fit "y ~ arm * visit + rater + us(visit | id)" frame

        for term in [ "rater"; "arm:visit" ] do
            same (termTest AnovaType.III term analysis) (termTest AnovaType.II term analysis)

[<Property(MaxTest = 12, Replay = "2,5")>]
let ``F and Kenward and Roger's df do not depend on coding`` (seed: int) =
    let frame = simulate seed 24 0.1

    let test formula rows =
        fit (formula + " + us(visit | id)") frame |> kenwardRoger |> FTests.ofTexts rows

    let expected = test "y ~ arm + visit" [ "visitV2"; "visitV3"; "visitV4" ]

    same
        expected
        (test
            "y ~ 0 + visit + arm"
            [ "visitV1 - visitV2"
              "2 * visitV3 - 2 * visitV2"
              "visitV4 - visitV1"
              "visitV4 - visitV3" ])

    same expected (test "y ~ arm + poly(time, 3)" [ "poly(time, 3)1"; "poly(time, 3)2"; "poly(time, 3)3" ])

[<Fact>]
let ``a covariate far from zero changes no test that is free of its origin`` () =
    let tests kind frame =
        FTests.anova kind (fit "y ~ arm * time + (1 | id)" frame |> kenwardRoger)
        |> Seq.tail

    let far = incomplete |> change "time" (fun _ time -> 1e6 + time)

    for kind in [ AnovaType.I; AnovaType.II; AnovaType.III ] do
        Seq.iter2 same (tests kind incomplete) (tests kind far)

[<Fact>]
let ``types I and II are falls in the residual sum of squares`` () =
    let squares formula =
        let fitted = (fit formula incomplete).Fitted
        fitted.Point.Theta[0] * float (fitted.Design.Rows.Length - Criteria.rank fitted)

    let full = fit "y ~ arm * visit + base" incomplete

    let f smaller larger df =
        (squares smaller - squares larger) / df / full.Fitted.Point.Theta[0]

    close 1e-6 (f "y ~ 1" "y ~ arm" 2.0) (termTest AnovaType.I "arm" full).FValue
    close 1e-6 (f "y ~ visit + base" "y ~ visit + base + arm" 2.0) (termTest AnovaType.II "arm" full).FValue

[<Fact>]
let ``type III compares equally weighted means, with or without an intercept or a margin`` () =
    let expected =
        (MeanContrasts.slices (means "arm" (fit "y ~ arm * visit + us(visit | id)" incomplete)))[0]

    for terms in [ "arm * visit"; "0 + visit * arm"; "arm / visit" ] do
        same expected (fit $"y ~ {terms} + us(visit | id)" incomplete |> termTest AnovaType.III "arm")

[<Fact>]
let ``an empty cell costs the interaction a df, and a term that adds nothing has no test`` () =
    Assert.Equal(5, (fit "y ~ arm * visit + (1 | id)" emptyCell |> termTest AnovaType.III "arm:visit").NumDf)

    let time =
        fit "y ~ visit + time + (1 | id)" incomplete |> termTest AnovaType.II "time"

    Assert.Equal((0, nan), (time.NumDf, time.PValue))

let private analysis = lazy (fit "y ~ arm * time + (time | id)" incomplete)

let private contrast settings text =
    (Contrasts.ofTexts settings [ text ] analysis.Value)[0]

[<Fact>]
let ``a written contrast is its weights`` () =
    let written =
        contrast TestSettings.Default "-armB + 3/2 * `armB:time` - 1e-1*time + armB:time = -0.5"

    Expect.allNear 0.0 [ 0.0; -1.0; 0.0; -0.1; 2.5; 0.0 ] written.Weights
    close 1e-12 ((written.Estimate + 0.5) / written.StdError) written.TValue
    let given = Contrasts.ofWeights TestSettings.Default written.Weights analysis.Value
    Assert.Equal("- armB - 0.1 * time + 2.5 * armB:time", given.Name)
    Assert.Equal(written.Estimate, given.Estimate)

[<Fact>]
let ``a test at its own limit has the level's p-value`` () =
    let test alternative value =
        contrast
            { TestSettings.Default with
                Null = value
                Alternative = alternative }
            "armC + 3 * armC:time"

    close 1e-8 0.05 (test Alternative.TwoSided (test Alternative.TwoSided 0.0).Upper).PValue
    close 1e-8 0.05 (test Alternative.Greater (test Alternative.Greater 0.0).Lower).PValue
    close 1e-8 0.05 (test Alternative.Less (test Alternative.Less 0.0).Upper).PValue
    Assert.Equal(infinity, (test Alternative.Greater 0.0).Upper)
    Assert.True((test Alternative.Greater -100.0).PValue < 1e-10)

[<Fact>]
let ``an F test of one row is the t test`` () =
    let t, f =
        contrast TestSettings.Default "time = 0.3", FTests.ofTexts [ "time = 0.3"; "2 * time = 0.6" ] analysis.Value

    Assert.Equal(1, f.NumDf)
    close 1e-9 t.PValue f.PValue

[<Fact>]
let ``a contrast that cannot be used is refused`` () =
    Expect.refusal [ "armb"; "Did you mean 'armB'" ] (fun () -> contrast TestSettings.Default "time + armb")
    Expect.refusal [ "equals sign" ] (fun () -> contrast TestSettings.Default "time = armB")
    Expect.refusal [ "not all zero" ] (fun () -> contrast TestSettings.Default "time - time")
    Expect.refusal [ "null value" ] (fun () -> contrast { TestSettings.Default with Null = 1.0 } "time = 2")
    Expect.refusal [ "needs 6" ] (fun () -> Contrasts.ofWeights TestSettings.Default [ 1.0 ] analysis.Value)
    Expect.refusal [ "contradicts" ] (fun () -> FTests.ofTexts [ "time = 1"; "2 * time = 1" ] analysis.Value)
