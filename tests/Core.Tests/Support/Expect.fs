module internal Core.Tests.Expect

open Xunit
open MixedModels
open MixedModels.Kernels

let near (within: float) (expected: float) (actual: float) =
    Assert.True(abs (actual - expected) <= within, $"expected {expected} within {within}, got {actual}")

let allNear within (expected: float seq) (actual: float seq) =
    Assert.Equal(Seq.length expected, Seq.length actual)
    Seq.iter2 (near within) expected actual

/// The tolerance is a share of the largest expected entry.
let matrixNear share (expected: Matrix) (actual: Matrix) =
    Assert.Equal((expected.Rows, expected.Columns), (actual.Rows, actual.Columns))
    let entries = expected.Copy().Data
    allNear (share * Array.fold (fun largest x -> max largest (abs x)) 0.0 entries) entries (actual.Copy().Data)

/// The action is refused, with a message that has each of the words.
let refusal (words: string list) (action: unit -> 'T) =
    let error = Assert.ThrowsAny<MixedModelsException>(fun () -> action () |> ignore)

    for word in words do
        Assert.Contains(word, error.Message)
