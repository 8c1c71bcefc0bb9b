module Core.Tests.DiagnosticTests

open System
open System.Threading
open MathNet.Numerics.LinearAlgebra
open Xunit
open MixedModels
open MixedModels.Core

let models: obj[] seq = PredictionTests.models

let private influence (fitted: Fitted) =
    Influence.table (Action<int> ignore) CancellationToken.None fitted

[<Theory; MemberData(nameof models)>]
let ``residuals line up with the rows of a table in any order`` (terms: string, isWeighted: bool) =
    let backwards = [| Study.Rows - 1 .. -1 .. 0 |]

    let fitted =
        Study.fit (Study.spec terms isWeighted) (Frame.rows backwards (Study.blanked Study.isMissed))

    let book = Study.Textbook fitted

    let rows =
        [| 0 .. Study.Rows - 1 |]
        |> Array.filter (Study.isMissed >> not)
        |> Array.sortBy (fun row -> row / 5, Array.tryItem row book.Design.Residual.Sites)

    let r, marginal = Study.pick rows rows book.R, book.Errors rows
    let conditional = r * book.Precision rows * marginal
    let residuals, y = Residuals fitted, Column.numbers (Frame.column "y" Study.whole)

    let used (values: Collections.Generic.IReadOnlyList<float>) =
        [ for row in rows -> values[backwards[row]] ]

    Expect.allNear 1e-8 marginal (used residuals.Marginal)
    Expect.allNear 1e-8 conditional (used residuals.Conditional)
    Expect.allNear 1e-8 (Array.map book.Mean rows) (used residuals.MarginalFitted)

    Expect.allNear
        1e-8
        (rows |> Array.mapi (fun place row -> y[row] - conditional[place]))
        (used residuals.ConditionalFitted)

    Assert.Equal<bool>(Array.map Study.isMissed backwards, Seq.map Double.IsNaN residuals.Marginal)

    if r.Diagonal().Minimum() > 0.0 then
        Expect.allNear 1e-7 (r.Cholesky().Factor.Solve conditional) (used residuals.Normalised)
    else
        Assert.All(residuals.Normalised, fun value -> Assert.True(Double.IsNaN value))

[<Theory; MemberData(nameof models)>]
let ``Mahalanobis distances are those of the outermost factor`` (terms: string, isWeighted: bool) =
    let fitted = Study.fit (Study.spec terms isWeighted) (Study.blanked Study.isMissed)

    if terms.Contains "rater" then
        Expect.refusal [ "outermost"; "'rater'" ] (fun () -> Influence.distances fitted)
    else
        let book, size = Study.Textbook fitted, if terms.Contains "centre" then 30 else 5

        let expected =
            [ for _, rows in Array.groupBy (fun row -> row / size) fitted.Design.Rows ->
                  (book.Errors rows).DotProduct(book.Precision rows * book.Errors rows) ]

        Expect.allNear 1e-7 expected [ for distance in Influence.distances fitted -> distance.Mahalanobis ]

[<Theory>]
[<InlineData("(time | s)", true, 5)>]
[<InlineData("ar1(visit | s, by = arm)", false, 5)>]
[<InlineData("(1 | centre/s)", false, 30)>]
let ``Cook's distance compares the fit with a fresh one that lacks the subject``
    (terms: string, isWeighted: bool, size: int)
    =
    let spec = Study.spec terms isWeighted
    let fitted = Study.fit spec Study.whole

    let precision, actual =
        ((Study.Textbook fitted).Phi fitted.Design.Rows).Inverse(), influence fitted

    for unit in 0..5 do
        let without = Study.fit spec (Study.blanked (fun row -> row / size = unit))

        let shift =
            CreateVector.Dense(Array.map2 (-) fitted.Point.Beta.Value without.Point.Beta.Value)

        Expect.near 1e-5 (shift.DotProduct(precision * shift) / 4.0) actual[unit].CooksDistance

[<Fact>]
let ``with independent rows it is Cook's own, and a row that a coefficient rests on has none`` () =
    let actual =
        influence (Study.fit (Formula.parse "y ~ g") (Small.frame "y,g;1,a;NA,a;2,a;6,a;3,a;9,b"))

    Assert.Equal<string>([ "1"; "3"; "4"; "5"; "6" ], [ for row in actual -> row.Subject ])
    let variance, leverage = 14.0 / 3.0, 0.25

    let expected =
        [ for e in [ -2.0; -1.0; 3.0; 0.0 ] -> e * e * leverage / (2.0 * variance * pown (1.0 - leverage) 2) ]

    Expect.allNear 1e-7 expected [ for row in Seq.take 4 actual -> row.CooksDistance ]
    Assert.True(Double.IsNaN actual[4].CooksDistance)

[<Fact>]
let ``influence can be cancelled`` () =
    let fitted = Study.fit (Study.spec "(1 | s)" false) Study.whole
    use source = new CancellationTokenSource()

    Assert.ThrowsAny<OperationCanceledException>(fun () ->
        Influence.table (Action<int>(fun _ -> source.Cancel())) source.Token fitted
        |> ignore)
    |> ignore
