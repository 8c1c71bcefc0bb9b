module Core.Tests.ReplicateTests

open System
open System.Threading
open Xunit
open MixedModels
open MixedModels.Core

[<Fact>]
let ``Philox gives its authors' known answers`` () =
    let ones = UInt64.MaxValue
    Assert.Equal(struct (0xe169c58d6627e8d5UL, 0x9b00dbd8bc57ac4cUL), Philox.block 0UL 0UL 0UL)
    Assert.Equal(struct (0x41c83b0e408f276dUL, 0x6d5451fda20bc7c6UL), Philox.block ones ones ones)

/// Kolmogorov's test at the 0.1% level, of values that should be uniform.
let private assertUniform (values: float[]) =
    let count = float values.Length

    let gap =
        Array.sort values
        |> Array.mapi (fun i value -> abs (value - (float i + 0.5) / count))
        |> Array.max

    Assert.InRange(gap * sqrt count, 0.0, 1.95)

[<Fact>]
let ``draws have their distributions, within a stream and across replicates, seeds and lanes`` () =
    let stream = RandomStream(3L, 1, 0)
    let sample draw = Array.init 20_000 draw
    assertUniform (sample (fun _ -> Distributions.normalUpper (stream.Normal())))
    assertUniform (sample (fun i -> RandomStream(3L, i, 0).Uniform()))
    assertUniform (sample (fun i -> RandomStream(int64 i, 1, 0).Uniform()))
    assertUniform (sample (fun i -> stream.InLane(i).Uniform()))

    for df in [ 1; 2; 7; 199 ] do
        assertUniform (sample (fun _ -> Distributions.chiSquareUpper (float df) (stream.ChiSquare df)))

let private job (stream: RandomStream) =
    match stream.Uniform() with
    | u when u < 0.1 -> Refuse.model "Unlucky."
    | u -> [| u; (if u < 0.5 then nan else infinity) |]

let private range first count =
    { Plan.Default with
        First = first
        Count = count }

let private summary (set: ReplicateSet) = set.Failed, Replicates.column 0 set

[<Fact>]
let ``results depend on neither the threads nor how the range is split and saved`` () =
    let whole = Replicates.run { range 1 300 with Threads = 1 } "job" job
    Assert.Equal(summary whole, summary (Replicates.run { range 1 300 with Threads = 4 } "job" job))
    let path = IO.Path.GetTempFileName()

    ReplicateFile.Write(
        path,
        [ Replicates.run (range 1 100) "job" job
          Replicates.run (range 151 150) "job" job ]
    )

    let parts = List.ofSeq (ReplicateFile.Read path)
    IO.File.Delete path
    let calls = ref 0

    let counted stream =
        Interlocked.Increment &calls.contents |> ignore
        job stream

    Assert.Equal(summary whole, summary (Replicates.run { range 1 300 with Finished = parts } "job" counted))
    Assert.InRange(calls.Value, 50, 60)

[<Fact>]
let ``replicates of another run are not merged`` () =
    let merging =
        { range 1 100 with
            Finished = [ Replicates.run (range 51 50) "job" job ] }

    Expect.refusal [ "seed" ] (fun () -> Replicates.run { merging with Seed = 2L } "job" job)
    Expect.refusal [ "outside" ] (fun () -> Replicates.run { merging with Count = 99 } "job" job)
    Expect.refusal [ "'job'"; "'other'" ] (fun () -> Replicates.run merging "other" job)
    Expect.refusal [ "another study" ] (fun () -> Replicates.run merging "job" (job >> Array.map sqrt))

[<Fact>]
let ``failures are counted, and the first can be drawn again`` () =
    let set = Replicates.run (range 1 1000) "job" job
    Assert.InRange(set.Failed, 70, 130)
    Assert.Equal(1000 - set.Failed, (Replicates.column 0 set).Length)
    Assert.Contains("Unlucky.", (Replicates.warnings set).Head.Message)
    let again = Replicates.run (range set.Failures[0].FirstReplicate 1) "job" job
    Expect.refusal [ "All 1 replicates"; "Unlucky." ] (fun () -> Replicates.requireResults again)

[<Fact>]
let ``a fault in the code is not taken for a failed fit`` () =
    Assert.Throws<InvalidOperationException>(fun () ->
        Replicates.run (range 1 10) "job" (fun _ -> invalidOp "fault") |> ignore)
    |> ignore

[<Fact>]
let ``progress rises, and a run stops when it is cancelled`` () =
    use source = new CancellationTokenSource()
    let seen = ResizeArray()

    let watcher =
        { new IProgress<ReplicateProgress> with
            member _.Report progress =
                seen.Add progress.Completed

                if progress.Completed = 10 then
                    source.Cancel() }

    let plan =
        { range 1 1000 with
            Progress = Some watcher
            Cancellation = source.Token }

    Assert.ThrowsAny<OperationCanceledException>(fun () -> Replicates.run plan "job" job |> ignore)
    |> ignore

    Assert.Equal<int>([ 1 .. seen.Count ], seen)
    Assert.InRange(seen.Count, 10, 10 + plan.Threads)

[<Fact>]
let ``a bootstrap p-value counts the observed statistic and its ties`` () =
    Expect.near 1e-15 0.25 (MonteCarlo.pValue 9.0 [| 1.0; 2.0; 3.0 |]).Value
    Expect.near 1e-15 1.0 (MonteCarlo.pValue 1e-9 [| 0.0; 0.0; 3.0 |]).Value

[<Fact>]
let ``Wilson's limits equal those of R's prop.test`` () =
    let lower, upper = MonteCarlo.limits 0.75 20
    Expect.allNear 1e-6 [ 0.5312991; 0.8881383 ] [ lower; upper ]
