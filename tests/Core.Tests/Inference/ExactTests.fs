/// Wherever an exact test exists, Kenward and Roger's method gives it.
module Core.Tests.Inference.ExactTests

open FsCheck
open FsCheck.Xunit
open Core.Tests.Inference.Trials
open MixedModels
open MixedModels.Core

/// A row for each subject.
let private responses (visits: int) (frame: Frame) =
    Column.numbers (Frame.column "y" frame) |> Array.chunkBySize visits

let private squares (values: float seq) =
    let mean = Seq.average values
    values |> Seq.sumBy (fun value -> (value - mean) ** 2.0)

let private expect (f: float) (df: int) (test: FTest) =
    close 1e-4 f test.FValue
    close 1e-4 (float df) test.DenDf

[<Property(MaxTest = 20, Replay = "1,3")>]
let ``the paired t test`` (seed: int) (NonNegativeInt extra) =
    let n = 4 + extra
    let frame = simulate seed n 0.0 |> keep "visit" (fun visit -> visit <= "V2")
    let changes = responses 2 frame |> Array.map (fun y -> y[1] - y[0])

    let row =
        fit "y ~ visit + us(visit | id)" frame |> kenwardRoger |> coefficient "visitV2"

    close 1e-5 (sqrt (squares changes / float (n * (n - 1)))) row.StdError
    close 1e-4 (float (n - 1)) row.Df

[<Property(MaxTest = 20, Replay = "1,5")>]
let ``Hotelling's T-squared`` (seed: int) (NonNegativeInt extra) =
    let n = 5 + extra
    let frame = simulate seed n 0.0

    let changes =
        responses 4 frame
        |> Array.map (fun y -> Array.init 3 (fun j -> y[j + 1] - y[0]))

    let mean = Array.transpose changes |> Array.map Array.average

    let scatter =
        Algebra.columnGram (Algebra.init n 3 (fun i j -> changes[i][j] - mean[j]))

    let form =
        Algebra.dot mean (Algebra.solve (Algebra.cholesky 0.0 scatter).Value (Algebra.asColumn mean)).Data

    fit "y ~ visit + us(visit | id)" frame
    |> kenwardRoger
    |> termTest AnovaType.III "visit"
    |> expect (float (n * (n - 3)) / 3.0 * form) (n - 3)

[<Property(MaxTest = 20, Replay = "1,7")>]
let ``the balanced split plot`` (seed: int) (NonNegativeInt extra) =
    let n = 3 * (2 + extra % 6)
    let frame = simulate seed n 0.0
    let y = responses 4 frame
    let arms = [ for arm in 0..2 -> [| for subject in arm..3 .. n - 1 -> y[subject] |] ]

    let visitMeans (subjects: float[][]) =
        Array.transpose subjects |> Array.map Array.average

    let between = 4.0 * (arms |> List.sumBy (Array.map Array.average >> squares))
    let ofArms = 4.0 * squares (Array.map Array.average y) - between
    let ofVisits = float n * squares (visitMeans y)
    let ofBoth = float (n / 3) * (arms |> List.sumBy (visitMeans >> squares)) - ofVisits
    let within = Array.sumBy squares y - ofVisits - ofBoth
    let analysis = fit "y ~ arm * visit + cs(visit | id)" frame

    for method in [ DfMethod.KenwardRoger; DfMethod.Satterthwaite ] do
        for kind in [ AnovaType.I; AnovaType.II; AnovaType.III ] do
            let tests = FTests.anova kind (Analysis.withDf method analysis)
            expect (ofArms / 2.0 / (between / float (n - 3))) (n - 3) tests[0]
            expect (ofVisits / 3.0 / (within / float (3 * (n - 3)))) (3 * (n - 3)) tests[1]
            expect (ofBoth / 6.0 / (within / float (3 * (n - 3)))) (3 * (n - 3)) tests[2]
