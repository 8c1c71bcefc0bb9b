module Core.Tests.Api.ModelTests

open System
open System.IO
open System.Threading
open Xunit
open MixedModels
open MixedModels.FSharp
open Core.Tests

let private growth =
    Table.readCsv (Path.Combine(AppContext.BaseDirectory, "data", "growth.csv"))
    |> Result.orRaise

let private unstructured =
    Model.formula "distance ~ sex * age + us(age | subject)"
    |> Model.withMethod Method.Ml

let private fit model =
    Model.fit growth model |> Result.orRaise

let private y = Model.response (Term.column "y")
let private columns = List.map Term.column

let private built =
    dict
        [ "log(y) ~ a + `b c`", Model.response (Term.log "y") |> Model.withFixed (columns [ "a"; "b c" ])
          "y ~ a * factor(b)", y |> Model.withFactorial [ Term.column "a"; Term.factor "b" ]
          "y ~ 0 + a:b + offset(n)",
          y
          |> Model.withoutIntercept
          |> Model.withInteraction (columns [ "a"; "b" ])
          |> Model.withOffset (Term.column "n")
          "y ~ poly(x, 2) + ns(t, 3) + I(z^2)",
          y
          |> Model.withFixed [ Term.polynomial 2 "x"; Term.spline 3 "t"; Term.parse "I(z^2)" ]
          "y ~ (0 + t + t:u || a:b, by = g)",
          y
          |> Model.withRandom (
              RandomTerm.forEach [ "a"; "b" ]
              |> RandomTerm.withoutIntercept
              |> RandomTerm.withSlopes [ Term.column "t" ]
              |> RandomTerm.withInteraction (columns [ "t"; "u" ])
              |> RandomTerm.withStructure Covariance.diagonal
              |> RandomTerm.by [ "g" ]
          )
          "y ~ toep(v | s, bands = 2, nugget = true)",
          y
          |> Model.withResidual (Covariance.toeplitz |> Covariance.withBands 2 |> Covariance.withNugget) "v" "s"
          "y ~ fa(v | s, factors = 2)", y |> Model.withResidual (Covariance.factorAnalytic 2) "v" "s"
          "y ~ kron(us(m), arma(t, p = 2, q = 0) | s, by = g)",
          y
          |> Model.withResidualOver
              (Covariance.kronecker Covariance.unstructured (Covariance.arma 2 0))
              [ "m"; "t" ]
              [ "s" ]
              [ "g" ] ]

let formulas = TheoryData<string> built.Keys

[<Theory; MemberData(nameof formulas)>]
let ``builders give the formula's spec`` (formula: string) =
    Assert.Equal((Model.formula formula).Spec, built[formula].Spec)

[<Fact>]
let ``a pipeline reaches Jennrich and Schluchter's deviance`` () =
    Expect.near 0.001 419.477 (fit unstructured).Deviance

[<Fact>]
let ``each kind of fault is its own case`` () =
    let kind model =
        match Model.fit growth model with
        | Ok _ -> "none"
        | Error(BadFormula(_, position)) -> $"formula at {position}"
        | Error(BadInput _) -> "input"
        | Error(BadModel _) -> "model"

    Assert.Equal("formula at 11", kind (Model.formula "distance ~ * age"))
    Assert.Equal("input", kind (Model.formula "distnce ~ age"))
    Assert.Equal("model", kind (unstructured |> Model.withResidualStructure (Covariance.named "ar7")))

[<Fact>]
let ``a builder's fault waits for check`` () =
    let broken = unstructured |> Model.withMaxThreads 0 |> Model.withFactor "age"
    Expect.refusal [ "threads" ] (fun () -> Model.check broken |> Result.orRaise)
    Assert.True(Result.isOk (Model.check unstructured))
    Assert.StartsWith("Not valid: ", string (Model.formula "y ~"))

[<Fact>]
let ``progress is told of the history`` () =
    let seen = ResizeArray()

    let watched =
        unstructured |> Model.withProgress (fun step -> seen.Add step.Deviance) |> fit

    Assert.Equal(watched.Deviance, Seq.last seen, 8)

[<Fact>]
let ``cancellation stays an exception`` () =
    let cancelled = unstructured |> Model.withCancellation (CancellationToken true)
    Assert.ThrowsAny<OperationCanceledException>(fun () -> Model.fit growth cancelled |> ignore)

[<Fact>]
let ``own, linear and held structures reach the built-in maxima`` () =
    let deviance covariance =
        (unstructured |> Model.withResidualStructure covariance |> fit).Deviance

    let own =
        Covariance.custom
            "own"
            SiteKind.Lagged
            [ CustomParameter.Variance("var", 4.0); CustomParameter.Fraction("rho", 0.3) ]
            (fun theta a b -> theta[0] * Dual.Pow(theta[1], a.DistanceTo b))

    let linear =
        Covariance.linear
            [ "between", Array2D.create 4 4 1.0
              "within", Array2D.init 4 4 (fun i j -> if i = j then 1.0 else 0.0) ]

    Expect.near 1e-6 (deviance Covariance.autoregressive) (deviance own)
    Expect.near 1e-6 (deviance Covariance.compoundSymmetry) (deviance linear)
    Expect.near 1e-6 (deviance Covariance.identity) (deviance (Covariance.withHeld "rho" 0.0 Covariance.autoregressive))
    Expect.near 1e-6 (deviance Covariance.huynhFeldt) (deviance (Covariance.modifiedWith Covariance.identity))

[<Fact>]
let ``a fit's functions return errors as values`` () =
    let fitted = fit unstructured
    let estimates = fitted.CovarianceParameters |> Seq.map _.Estimate

    Expect.near 1e-8 fitted.Deviance (Fit.likelihoodAt estimates fitted |> Result.orRaise).Deviance
    Assert.True(Result.isError (Fit.likelihoodAt [ 1.0 ] fitted))
    Assert.True(Result.isError (Fit.covarianceOf "nobody" fitted))
    Assert.True(Result.isError (Fit.refit [ 1.0; 2.0 ] fitted))

[<Fact>]
let ``a residual term by group is the formula's`` () =
    let built = y |> Model.withResidualBy Covariance.toeplitz "visit" "id" "arm"
    Assert.Equal(string (Model.formula "y ~ toep(visit | id, by = arm)"), string built)

[<Fact>]
let ``a fallback takes the place of a structure that cannot be fitted`` () =
    let three =
        growth |> Table.where "subject" [ "F01"; "F02"; "M01" ] |> Result.orRaise

    let fitted =
        Model.formula "distance ~ factor(age) + us(age | subject)"
        |> Model.withFallbacks [ Covariance.compoundSymmetry ]
        |> Model.fit three
        |> Result.orRaise

    Assert.Equal(("cs", "us"), (fitted.Structure, (Seq.exactlyOne fitted.RejectedStructures).Structure))

[<Fact>]
let ``a subject's covariance is that of its rows`` () =
    let fitted = fit (Model.formula "distance ~ age + (age | subject)")
    let rows = growth |> Table.where "subject" [ "F01" ] |> Result.orRaise
    let byName = Fit.covarianceOf "F01" fitted |> Result.orRaise
    let byRows = Fit.covarianceOfRows rows fitted |> Result.orRaise
    let g = fitted.RandomCovariance[0].Covariance
    let atEightAndTen = g[0, 0] + 18.0 * g[0, 1] + 80.0 * g[1, 1]

    Expect.near 1e-9 atEightAndTen byName.Covariance[0, 1]
    Expect.near 1e-9 atEightAndTen byRows.Covariance[0, 1]

[<Fact>]
let ``doubling the response adds 2 n log 2 to a refit's deviance`` () =
    let first = unstructured |> Model.withMaxThreads 1 |> fit
    let doubled = growth.Numbers "distance" |> Seq.map ((*) 2.0)
    let refitted = Fit.refit doubled first |> Result.orRaise

    Expect.near 1e-7 (first.Deviance + 216.0 * log 2.0) refitted.Deviance
    Assert.Equal(first.Deviance, (fit unstructured).Deviance)

[<Fact>]
let ``work on a fit can be cancelled`` () =
    let fitted = fit (Model.formula "distance ~ age + (1 | subject)")
    let token = CancellationToken true

    let isCancelled (work: unit -> 'T) =
        Assert.ThrowsAny<OperationCanceledException>(fun () -> work () |> ignore)
        |> ignore

    isCancelled (fun () -> Fit.refitWith token (growth.Numbers "distance") fitted)
    isCancelled (fun () -> Prediction.predictWith token growth fitted)
    isCancelled (fun () -> Prediction.randomEffectsWith token fitted)

[<Fact>]
let ``text is parsed with its options`` () =
    let table = Table.parseWith (ReadOptions(Missing = [| "-9" |])) "y\n1\n-9\n"
    Assert.Equal<float>([ 1.0; nan ], table |> Result.bind (Table.numbers "y") |> Result.orRaise)
