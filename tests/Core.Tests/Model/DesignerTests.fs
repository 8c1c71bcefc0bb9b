module Core.Tests.DesignerTests

open System
open Xunit
open MixedModels.Core

let private visits =
    "y,s,arm,week,visit,w;1,1,A,0,Start,1;2,1,A,4,Middle,2;NA,1,A,8,End,1;"
    + "4,2,B,0,Start,1;3,2,B,4,Middle,0;NA,2,B,8,End,1;"
    + "7,3,B,0,Start,1;5,3,NA,4,Middle,1;6,3,B,12,Later,1"

let private build (change: Spec -> Spec) (formula: string) =
    Designer.build (change (Formula.parse formula)) (Small.frame visits)

let private codes (design: Design) = design.Warnings |> List.map _.Code

/// Each subject has two rows, at times that no other has.
let private large (subjects: int) =
    Frame.ofColumns
        [ Column.ofNumbers "y" (Array.init (2 * subjects) (fun row -> sin (float row)))
          Column.ofNumbers "time" (Array.init (2 * subjects) float)
          Column.ofTexts "arm" (Array.init (2 * subjects) (fun row -> string (row / 2 % 2)))
          Column.ofTexts "s" (Array.init (2 * subjects) (fun row -> "S" + string (row / 2))) ]

[<Fact>]
let ``rows are left out for a reason that is recorded`` () =
    let design = build (Spec.withWeights "w") "y ~ arm + offset(week) + (1 | s)"
    Assert.Equal<int>([| 0; 1; 3; 6; 8 |], design.Rows)
    Expect.allNear 0.0 [ 1; -2; 4; 7; -6 ] design.Response
    Expect.allNear 0.0 [ 1; 2; 1; 1; 1 ] design.Weights.Value

    Assert.Equal<string>(
        [ "2 with no value of 'y'"; "1 with no value of 'arm'"; "1 with a weight of 0" ],
        List.map UsedRows.describe design.Omitted
    )

[<Fact>]
let ``a visit with no response keeps its place, but gets no coefficient`` () =
    let design = build (Spec.withReference "week" "4") "y ~ week + ar1(week | s)"
    Assert.Equal<string>([| "0"; "4"; "8"; "12" |], design.Residual.Layout.Labels)
    Assert.Equal<int>([| 0; 1; 0; 1; 0; 1; 3 |], design.Residual.Sites)
    Assert.Equal<string>([| "(Intercept)"; "week0"; "week12" |], design.Fixed.Names)
    Assert.Empty design.Warnings
    Assert.Equal(4, (build id "y ~ (0 + factor(week) | s, cov = ar1)").Random[0].Layout.Labels.Length)

[<Fact>]
let ``an order sets the visits, and one that is only listed counts as a step`` () =
    let ordered = Spec.withOrder "visit" [ "Start"; "Early"; "Middle"; "End"; "Later" ]
    let design = build ordered "y ~ ar1(visit | s)"
    Assert.Equal<int>([| 0; 2; 0; 2; 0; 2; 4 |], design.Residual.Sites)
    Assert.Empty design.Warnings

    Assert.Equal<string>(
        [| "Start"; "Middle"; "End"; "Later" |],
        (build ordered "y ~ cs(visit | s)").Residual.Layout.Labels
    )

    Expect.refusal [ "'Later'"; "'Late'" ] (fun () ->
        build (Spec.withOrder "visit" [ "Start"; "Middle"; "End"; "Late" ]) "y ~ visit")

[<Theory>]
[<InlineData("10:00 AM|11:00 AM|1:00 PM", true)>]
[<InlineData("12:00 AM|1:00 AM|2:00 AM", true)>]
[<InlineData("23:00|00:00|01:00", true)>]
[<InlineData("Q3 2020|Q4 2020|Q1 2021", true)>]
[<InlineData("08:00|12:30|20:00", false)>]
[<InlineData("Q1 2020|Q2 2020|Q3 2021", false)>]
[<InlineData("C1D8|C1D15|C2D1", false)>]
[<InlineData("1: Screening|2: Baseline|3: End", false)>]
let ``labels whose first number misleads get a warning`` (labels: string, isDoubtful: bool) =
    let rows = labels.Split '|' |> Array.mapi (fun i label -> $"{i},{label},a")
    let design = Small.design "y ~ ad(t | s)" ("y,t,s;" + String.concat ";" rows)
    Assert.Equal(isDoubtful, List.contains "visit-order" (codes design))

[<Fact>]
let ``doubtful levels get a warning only where they matter`` () =
    Assert.Equal<string>([ "visit-order" ], codes (build id "y ~ ad(visit | s)"))
    Assert.Equal<string>([ "visit-order" ], codes (build id "y ~ (0 + visit | s, cov = ar1)"))
    Assert.Empty(codes (build id "y ~ us(visit | s)"))
    let uneven = "y,t,s;1,1,a;2,2,a;4,5,a;3,1,b"
    Assert.Equal<string>([ "uneven-spacing" ], codes (Small.design "y ~ toep(t | s)" uneven))
    Assert.Empty(codes (Small.design "y ~ car1(t | s)" uneven))
    Assert.Empty(codes (Small.design "y ~ ar1(t | s)" "y,t,s;1,2021-01-01,a;2,2021-02-01,a;4,2021-03-01,a"))

    for other in [ "Male"; "male."; "ma le"; "\uFF4Dale" ] do
        Assert.Equal<string>([ "similar-levels" ], codes (Small.design "y ~ sex" $"y,sex;1,male;2,{other};3,female"))

[<Fact>]
let ``sites can be points, pairs of levels or a direct product`` () =
    let table = "y,m,t,u,s;1,b,2.5,0,1;2,a,2.5,1,1;4,a,1,0,2;3,b,2.5,0,2"

    let residual (term: string) =
        (Small.design ("y ~ " + term) table).Residual

    Assert.Equal<float[]>(
        [| [| 1.0; 0.0 |]; [| 2.5; 0.0 |]; [| 2.5; 1.0 |] |],
        (residual "sp_exp(t, u | s)").Layout.Points
    )

    Assert.Equal<string>([| "a:1"; "a:2.5"; "b:2.5" |], (residual "us(m:t | s)").Layout.Labels)
    let product = residual "kron(us(m), car1(t) | s)"
    Assert.Equal<string>([| "a:1"; "a:2.5"; "b:1"; "b:2.5" |], product.Layout.Labels)
    Assert.Equal<int>([| 3; 1; 0; 3 |], product.Sites)

    let effects =
        (Small.design "y ~ (0 + m:factor(t) | s, cov = kron(us, car1))" table).Random[0]

    Assert.Equal<int>(product.Sites, Small.rowsOf effects.Z |> Array.map (Array.findIndex ((=) 1.0)))

[<Fact>]
let ``nesting is found from the data`` () =
    let table = "y,school,class;1,A,1;2,A,1;3,A,2;5,A,2;4,B,1;7,B,1;6,B,2;9,B,2"

    let nested, crossed =
        Small.design "y ~ (1 | school/class)" table, Small.design "y ~ (1 | school) + (1 | class)" table

    let shape (design: Design) =
        [ for each in Nesting.relations design -> each.Levels, each.NestedIn, each.CrossedWith ]

    Assert.Equal<string>([| "A:1"; "A:2"; "B:1"; "B:2" |], nested.Random[1].Levels.Labels)
    Assert.True((shape nested = [ 2, [], []; 4, [ "school" ], [] ]))
    Assert.True((shape crossed = [ 2, [], [ "class" ]; 2, [], [ "school" ] ]))
    Assert.Equal(Some "school", Option.map fst (Nesting.outermost nested))
    Assert.True((Nesting.outermost crossed).IsNone)

[<Fact>]
let ``a column spelt in two ways is one column`` () =
    let design = build (Spec.withReference "ARM" "B") "Y ~ Arm + arm:WEEK + week"
    Assert.Equal<string>([| "(Intercept)"; "ArmA"; "WEEK"; "ArmA:WEEK" |], design.Fixed.Names)

[<Theory>]
[<InlineData("y ~ weak", "'weak';'week'")>]
[<InlineData("arm ~ week", "'arm';line 2")>]
[<InlineData("log(week) ~ arm", "log(week);line 2")>]
[<InlineData("y ~ y + week", "also stands after")>]
[<InlineData("I(0 * y) ~ week", "every row")>]
[<InlineData("y ~ us(arm | s)", "s '1';arm 'A';line 2 and line 3")>]
[<InlineData("y ~ (1 | s:week)", "'s:week' has one row")>]
[<InlineData("y ~ (0 | s)", "no effects")>]
[<InlineData("y ~ (1 | s, by = visit)", "constant within each 's';line 2;line 3")>]
[<InlineData("y ~ cs(week | visit / s)", "visit:s")>]
[<InlineData("y ~ (week | s, cov = car1)", "an effect for each time")>]
let ``a design that cannot be fitted is refused`` (formula: string, words: string) =
    Expect.refusal (List.ofArray (words.Split ';')) (fun () -> build id formula)

[<Fact>]
let ``bad weights, references and tables are refused`` () =
    Expect.refusal [ "-1"; "line 3" ] (fun () ->
        Designer.build (Spec.withWeights "w" (Formula.parse "y ~ 1")) (Small.frame "y,w;1,1;2,-1"))

    Expect.refusal [ "'C'"; "'A', 'B'" ] (fun () -> build (Spec.withReference "arm" "C") "y ~ arm")
    Expect.refusal [ "'End'"; "no row" ] (fun () -> build (Spec.withReference "visit" "End") "y ~ visit")
    Expect.refusal [ "None of the 2 rows"; "'x'" ] (fun () -> Small.design "y ~ x" "y,x;NA,1;2,NA")
    Expect.refusal [ "only the level 'a'" ] (fun () -> Small.design "y ~ (1 | s)" "y,s;1,a;2,a")

[<Theory>]
[<InlineData("y ~ s", "(1 | s)")>]
[<InlineData("y ~ s:factor(time)", "limit is 2000")>]
[<InlineData("y ~ us(time | s)", "car1")>]
[<InlineData("y ~ (0 + factor(time) | arm)", "limit is 500")>]
[<InlineData("y ~ cs(time | s, by = s)", "limit is 2100")>]
[<InlineData("y ~ kron(cs(s), ar1(time) | arm)", "pairs")>]
let ``a model beyond the limits is refused before it takes memory`` (formula: string, words: string) =
    let frame = large 5000
    let before = GC.GetAllocatedBytesForCurrentThread()
    Expect.refusal [ words ] (fun () -> Designer.build (Formula.parse formula) frame)
    Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0L, 20_000_000L)

[<Fact>]
let ``building allocates a few arrays, and nothing for each row`` () =
    let frame, spec = large 50000, Formula.parse "y ~ arm * time + (time | s)"
    Designer.build spec frame |> ignore
    let before = GC.GetAllocatedBytesForCurrentThread()
    Designer.build spec frame |> ignore
    Assert.InRange((GC.GetAllocatedBytesForCurrentThread() - before) / int64 frame.RowCount, 0L, 40L)
