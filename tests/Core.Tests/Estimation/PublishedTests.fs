/// Results that others have published.
module Core.Tests.PublishedTests

open Xunit
open MixedModels
open MixedModels.Core

let private growth formula =
    Cases.fitWith Settings.Default Method.Ml ("distance ~ " + formula) (Cases.data "growth")

[<Theory>]
[<InlineData("sex * factor(age) + us(age | subject)", 18, 416.509)>]
[<InlineData("sex * age + us(age | subject)", 14, 419.477)>]
[<InlineData("sex + age + us(age | subject)", 13, 426.153)>]
[<InlineData("sex * age + toep(age | subject)", 8, 424.643)>]
[<InlineData("sex * age + ar1(age | subject)", 6, 440.681)>]
[<InlineData("sex * age + (age | subject)", 8, 427.806)>]
[<InlineData("sex * age + cs(age | subject)", 6, 428.639)>]
[<InlineData("sex * age", 5, 478.242)>]
let ``Jennrich and Schluchter's table 2 is reproduced`` formula parameters deviance =
    let fitted = growth formula
    Assert.True fitted.Converged
    Assert.Empty fitted.Warnings
    Assert.Equal(parameters, Criteria.parameters fitted)
    Expect.near 5e-4 deviance fitted.Point.Deviance

/// A line for each age: the boys' mean and its error, the girls', the variance, and the correlations with earlier
/// ages. The paper's 9.9438 in model 4 is a misprint for 4.9438.
[<Theory>]
[<InlineData("sex * factor(age) + us(age | subject)",
             """22.875 0.560 21.182 0.675 5.0143
                23.813 0.492 22.227 0.594 3.8748 0.5707
                25.719 0.611 23.091 0.737 5.9775 0.6613 0.5632
                27.469 0.537 24.091 0.648 4.6164 0.5216 0.7262 0.7281""")>]
[<InlineData("sex * age + us(age | subject)",
             """22.457 0.489 21.236 0.590 5.1192
                24.110 0.453 22.189 0.546 3.9280 0.5443
                25.764 0.471 23.142 0.568 5.9798 0.6526 0.5607
                27.418 0.536 24.095 0.647 4.6180 0.5188 0.7190 0.7276""")>]
[<InlineData("sex + age + us(age | subject)",
             """22.815 0.480 20.770 0.569 5.0857
                24.164 0.453 22.119 0.546 3.9528 0.5623
                25.513 0.466 23.468 0.557 6.0605 0.6421 0.5416
                26.863 0.517 24.818 0.600 5.0492 0.4754 0.6521 0.7249""")>]
[<InlineData("sex * age + toep(age | subject)",
             """22.638 0.530 21.217 0.639 4.9438
                24.232 0.475 22.168 0.573 4.9438 0.6171
                25.827 0.475 23.120 0.573 4.9438 0.6888 0.6171
                27.421 0.530 24.072 0.639 4.9438 0.4737 0.6888 0.6171""")>]
[<InlineData("sex * age + ar1(age | subject)",
             """22.749 0.543 21.192 0.655 4.8908
                24.288 0.435 22.159 0.525 4.8908 0.6071
                25.827 0.435 23.127 0.525 4.8908 0.3686 0.6071
                27.366 0.543 24.094 0.655 4.8908 0.2238 0.3686 0.6071""")>]
[<InlineData("sex * age + (age | subject)",
             """22.616 0.507 21.209 0.611 4.6216
                24.184 0.467 22.168 0.563 4.6839 0.6210
                25.753 0.483 23.127 0.583 4.9363 0.6014 0.6336
                27.322 0.551 24.086 0.665 5.3788 0.5729 0.6226 0.6586""")>]
[<InlineData("sex * age + cs(age | subject)",
             """22.616 0.521 21.209 0.628 4.9052
                24.184 0.474 22.168 0.572 4.9052 0.6178
                25.753 0.474 23.127 0.572 4.9052 0.6178 0.6178
                27.322 0.521 24.086 0.628 4.9052 0.6178 0.6178 0.6178""")>]
[<InlineData("sex * age",
             """22.616 0.463 21.209 0.559 4.9052
                24.184 0.303 22.168 0.366 4.9052 0.0000
                25.753 0.303 23.127 0.366 4.9052 0.0000 0.0000
                27.322 0.463 24.086 0.559 4.9052 0.0000 0.0000 0.0000""")>]
let ``Jennrich and Schluchter's table 3 is reproduced`` formula (table: string) =
    let fitted = growth formula

    let sexes, ages =
        Column.cells (Frame.column "sex" fitted.Design.Frame), Cases.numbers "age" fitted.Design.Frame

    let row sex age =
        Array.findIndex ((=) (sex, 8.0 + 2.0 * float age)) (Array.zip sexes ages)

    let v a b =
        Marginal.between fitted.Covariance fitted.Point.Theta (row "Male" a) (row "Male" b)

    for age, line in Array.indexed (table.Split '\n') do
        [ for sex in [ "Male"; "Female" ] do
              let x = ModelMatrix.dense [| row sex age |] fitted.Design.Fixed
              Algebra.dot x.Data fitted.Point.Beta.Value
              sqrt (Algebra.rowGram (Algebra.times x fitted.Point.Root.Value)).Data[0]
          v age age
          for earlier in 0 .. age - 1 do
              v age earlier / sqrt (v age age * v earlier earlier) ]
        |> Expect.allNear 1e-3 (line.Trim().Split ' ' |> Array.map float)

[<Fact>]
let ``the sleep study has lme4's estimates`` () =
    let fitted =
        Cases.fit "Reaction ~ Days + (Days | Subject)" (Cases.data "sleepstudy")

    Expect.near 1e-6 1743.628272 fitted.Point.Deviance
    Expect.allNear 0.02 [ 612.1; 9.60; 35.07; 654.94 ] (Cases.estimates fitted)
    Expect.allNear 5e-4 [ 251.405; 10.467 ] fitted.Point.Beta.Value

[<Theory>]
[<InlineData "sex * age + (age | subject)">]
[<InlineData "sex * factor(age) + us(age | subject)">]
let ``balanced data start at Laird, Lange and Stram's closed form`` formula =
    for method in [ Method.Ml; Method.Reml ] do
        let fitted =
            Cases.fitWith Settings.Default method ("distance ~ " + formula) (Cases.data "growth")

        Assert.True fitted.Converged
        Assert.Single fitted.History |> ignore
