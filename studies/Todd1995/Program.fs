module internal Todd1995.Program

open System
open System.Diagnostics
open MixedModels
open MixedModels.Core

let private usage: string =
    "Usage: dotnet run --project studies/Todd1995 -- [thesis | sizes | missing] [REPLICATES]"

let private watcher: IProgress<ReplicateProgress> =
    { new IProgress<ReplicateProgress> with
        member _.Report(progress) =
            Console.Error.Write($"\r{progress.Label}: {progress.Completed} of {progress.Total}".PadRight 60) }

/// The report, and whether it shows what it should.
let private study (name: string) (replicates: int option) : Report * bool =
    let plan (usual: int) : Plan =
        { Plan.Default with
            Seed = 1995L
            Count = defaultArg replicates usual
            Progress = if Console.IsErrorRedirected then None else Some watcher }

    match name with
    | "thesis" -> Rerun.run (plan 1000)
    | "sizes" -> CorrectedSizes.run (plan 10_000), true
    | "missing" -> MissingData.run (plan 5000), true
    | _ -> Refuse.input usage

let private (|Whole|_|) (text: string) : int option =
    match Int32.TryParse text with
    | true, value -> Some value
    | _ -> None

[<EntryPoint>]
let main (arguments: string[]) : int =
    try
        let clock = Stopwatch.StartNew()

        let report, passed =
            match arguments with
            | [||] -> study "thesis" None
            | [| name |] -> study name None
            | [| name; Whole replicates |] -> study name (Some replicates)
            | _ -> Refuse.input usage

        Console.Out.Write(report.ToText())
        let processor = Environment.CpuUsage.TotalTime

        Console.Error.WriteLine
            $"\nIt took {int clock.Elapsed.TotalSeconds} s, and {int processor.TotalSeconds} s of CPU time."

        if passed then 0 else 1
    with :? MixedModelsException as refusal ->
        Console.Error.WriteLine refusal.Message
        2
