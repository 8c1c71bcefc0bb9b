/// Complete repeated measures, for the tests of Multivariate/.
module internal Core.Tests.Repeated

open System
open MixedModels
open MixedModels.Core

let read (name: string) =
    Table.ReadCsv(IO.Path.Combine(AppContext.BaseDirectory, "data", name + ".csv")).Frame

/// A row for each subject and visit, with columns made from both.
let frame subjects visits (columns: (string * (int -> int -> float)) list) =
    ("subject", (fun subject _ -> float subject)) :: columns
    |> List.map (fun (name, value) ->
        Column.ofNumbers name (Array.init (subjects * visits) (fun row -> value (row / visits) (row % visits))))
    |> Frame.ofColumns

/// Two arms, with unequal variances and a factor that the visits share unequally.
let trial (seed: int) subjects visits =
    let stream = RandomStream(int64 seed, 1, 0)
    let shared = Array.init subjects (fun _ -> stream.Normal())

    frame
        subjects
        visits
        [ "arm", (fun subject _ -> float (subject % 2))
          "visit", (fun _ visit -> float visit)
          "y", (fun subject visit -> 10.0 + float (1 + visit % 3) * shared[subject] + stream.Normal()) ]

let request factors within : MultivariateSpec =
    { Subject = "subject"
      Within = within
      Factors = factors }

let analyse factors formula within frame =
    Multivariate.analyse None (request factors within) (Formula.parse formula) frame
