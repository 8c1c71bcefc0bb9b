/// Suggestions for misspelt names.
module internal MixedModels.Core.Spelling

open System

/// Levenshtein's distance, ignoring case.
let private distance (a: string) (b: string) : int =
    let nextRow (above: int[]) (letter: char) : int[] =
        let row = Array.create above.Length (above[0] + 1)

        for j in 1 .. b.Length do
            let change = if letter = Char.ToUpperInvariant b[j - 1] then 0 else 1
            row[j] <- min (above[j - 1] + change) (1 + min above[j] row[j - 1])

        row

    a.ToUpperInvariant() |> Seq.fold nextRow [| 0 .. b.Length |] |> Array.last

/// The names in quotes, cut short where there are many.
let list (names: string seq) : string =
    let shown =
        names
        |> Seq.truncate 31
        |> Seq.map (fun name -> "'" + name + "'")
        |> Seq.toArray

    String.Join(", ", Array.truncate 30 shown)
    + (if shown.Length > 30 then ", ..." else "")

/// A sentence that offers the nearest of the real names, unless it is nothing like the one typed, and lists them.
let suggest (typed: string) (names: string seq) : string =
    if Seq.isEmpty names then
        "There are none to choose from."
    else
        let clip (name: string) : string = name.Substring(0, min name.Length 100)
        let nearest = names |> Seq.minBy (fun name -> distance (clip typed) (clip name))

        let isAlike =
            3 * distance (clip typed) (clip nearest) <= 2 * max typed.Length nearest.Length

        (if isAlike then $"Did you mean '{nearest}'? " else "")
        + $"The choices are {list names}."

/// Whether two names are of one term, whose factors may come in any order.
let isSameTerm (a: string) (b: string) : bool =
    let parts (name: string) : string[] =
        name.Split(':', StringSplitOptions.TrimEntries) |> Array.sort

    parts a = parts b
