/// The expected values are R's, from its stats and mvtnorm packages.
module Core.Tests.Inference.DistributionTests

open Xunit
open Core.Tests
open Core.Tests.Inference.Trials
open MixedModels.Core
open MixedModels.Core.Distributions

[<Fact>]
let ``tails and quantiles keep their relative accuracy`` () =
    close 1e-9 0.0198251173328 (tUpper 7.3 2.5)
    close 1e-9 7.14576648186e-15 (tUpper 12.5 40.0)
    close 1e-9 2.86752070719 (tUpperQuantile 3.7 0.025)
    close 1e-8 112450.059974 (tUpperQuantile 1.5 1e-8)
    close 1e-9 1.95996398454 (tUpperQuantile infinity 0.025)
    close 1e-9 0.0368458867575 (fUpper 3.0 41.7 3.1)
    close 1e-9 0.0915782823587 (fUpper 4.0 1e7 2.0)
    close 1e-9 4.21854110719e-43 (chiSquareUpper 3.0 200.0)
    close 1e-9 1.27450798401e-08 (chiSquareLowerQuantile 0.4 0.025)
    close 1e-9 171.517757255 (chiSquareUpperQuantile 137.2 0.025)

[<Fact>]
let ``df that do not exist give no p-value`` () =
    for df in [ nan; 0.0; -1.0 ] do
        Assert.Equal(nan, tUpper df 1.0)
        Assert.Equal(nan, tUpperQuantile df 0.025)
        Assert.Equal(nan, Maxima.critical (Maxima.range 3) df 0.05)

[<Fact>]
let ``the studentised range`` () =
    close 1e-7 0.0329318285032 (Maxima.studentise (Maxima.range 4) 20.0 3.0)
    close 1e-7 0.468995374423 (Maxima.studentise (Maxima.range 10) 55.5 2.2)
    close 1e-6 2.66786365213 (Maxima.critical (Maxima.range 3) 12.0 0.05)

[<Fact>]
let ``the range of two means is a t, far into the tail`` () =
    for df, t in [ 1.5, 0.3; 4.0, 2.0; 150.0, 12.0 ] do
        close 1e-8 (2.0 * tUpper df t) (Maxima.studentise (Maxima.range 2) df t)

[<Fact>]
let ``the largest of correlated t statistics`` () =
    let general =
        Basis.ofRows 3 [| [| 1.0; 0.5; 0.3 |]; [| 0.5; 1.0; -0.2 |]; [| 0.3; -0.2; 1.0 |] |]

    let halves size =
        Algebra.init size size (fun i j -> if i = j then 1.0 else 0.5)

    Expect.near 2e-6 0.0782393793826 (Maxima.studentise (Maxima.correlated true general) 15.0 2.4)
    Expect.near 2e-6 0.0836704873329 (Maxima.studentise (Maxima.correlated false general) 15.0 2.0)
    Expect.near 2e-6 0.0358601413954 (Maxima.studentise (Maxima.correlated true (halves 3)) 20.0 2.7)
    Expect.near 2e-5 0.0757614294669 (Maxima.studentise (Maxima.correlated true (halves 8)) 20.0 2.7)
