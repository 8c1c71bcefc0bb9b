/// Changes to the settings, checked once for both languages.
module internal MixedModels.Core.Tuning

open System
open System.Threading
open MixedModels

/// An enum can hold any number, and one that names nothing must not pass for the default.
let defined<'T when 'T: (new: unit -> 'T) and 'T: struct and 'T :> Enum> (value: 'T) : 'T =
    if not (Enum.IsDefined value) then
        Refuse.model $"{value} is no {typeof<'T>.Name}. Choose from {Spelling.list (Enum.GetNames<'T>())}."

    value

let withAlgorithm (algorithm: Algorithm) (settings: Settings) : Settings =
    { settings with
        Algorithm = defined algorithm }

let withAcceleration (acceleration: Acceleration) (settings: Settings) : Settings =
    { settings with
        Acceleration = defined acceleration }

let withStart (values: float seq) (settings: Settings) : Settings =
    { settings with
        Start = Some(Seq.toArray values) }

let withMaxIterations (limit: int) (settings: Settings) : Settings =
    if limit < 0 then
        Refuse.model "The limit on iterations is negative. Give 0 or more."

    { settings with
        MaxIterations = Some limit }

let withMaxThreads (limit: int) (settings: Settings) : Settings =
    if limit < 1 then
        Refuse.model "The limit on threads is less than 1. Give 1 or more."

    { settings with
        Threads = min limit Environment.ProcessorCount }

/// The settings for one run, with whoever watches it and may stop it.
let watched (progress: IProgress<Iteration> | null) (cancellation: CancellationToken) (settings: Settings) : Settings =
    { settings with
        Cancellation = cancellation
        Progress =
            match progress with
            | null -> ignore
            | watcher -> watcher.Report }
