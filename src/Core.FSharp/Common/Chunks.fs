/// Work split into pieces that depend on its size alone, so that results do not depend on the number of threads.
module internal MixedModels.Core.Chunks

open MixedModels.Kernels

/// Runs of items, each of which reaches the budget, but for the last.
let runs (budget: int) (size: 'T -> int) (items: 'T[]) : 'T[][] =
    let found = ResizeArray<'T[]>()
    let mutable first = 0
    let mutable sum = 0

    for index in 0 .. items.Length - 1 do
        sum <- sum + size items[index]

        if sum >= budget || index = items.Length - 1 then
            found.Add items[first..index]
            first <- index + 1
            sum <- 0

    found.ToArray()

/// The threads that so many floating-point operations repay.
let worthwhile (threads: int) (operations: float) : int = if operations < 2e6 then 1 else threads

let init (threads: int) (count: int) (work: int -> 'T) : 'T[] =
    if threads > 1 && count > 1 then
        let results = Array.zeroCreate count
        Execution(threads).For(count, fun i -> results[i] <- work i)
        results
    else
        Array.init count work

let map (threads: int) (work: 'T -> 'U) (items: 'T[]) : 'U[] =
    init threads items.Length (fun i -> work items[i])

/// All the results, unless one is missing.
let all (results: 'T option[]) : 'T[] option =
    if Array.forall Option.isSome results then
        Some(Array.map Option.get results)
    else
        None
